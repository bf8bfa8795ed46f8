import { BusError, textOf } from "../errors.js";
import { findUncloneable } from "../message/envelope.js";
import { copyLoans } from "../message/flat-copy.js";
import { envelopeOf, type Payload } from "../message/payload.js";

/** Explains why the platform refused to clone or post a payload. */
export function unsendable(error: unknown, payload?: Payload): BusError {
  if (error instanceof BusError) return error;
  const path = payload && findUncloneable(envelopeOf(payload), payload.transfer);
  // The platform's text may quote a function's source, and this message can cross a guarded link.
  const why = path ? `${path} cannot be cloned.` : textOf(error);
  return new BusError(
    "unserializable",
    `${payload?.name ?? "A packet"} cannot be sent: ${why} ` +
      "Send cloneable data. A transfer() field moves once, to one receiver.",
    { cause: error },
  );
}

const WASM_PAGE = 65_536;

/** Posts or clones. WebAssembly memory cannot be moved and nothing tells it beforehand, so a second try copies it. */
export function moving<T>(transfer: Transferable[] | undefined, send: (transfer?: Transferable[]) => T): T {
  try {
    return send(transfer);
  } catch (error) {
    const rest = transfer?.filter((each) => ((each as ArrayBuffer).byteLength || 1) % WASM_PAGE);
    if (rest?.length === transfer?.length) throw error;
    return send(rest);
  }
}

/** Clones a payload as `postMessage` would. With `move`, its `transfer` fields are moved; without, copied. */
export function clone(payload: Payload, move: boolean): Payload {
  const copy = { ...copyLoans(payload), transfer: move ? payload.transfer : undefined, borrowed: false };
  try {
    const cloned = moving(copy.transfer, (transfer) => structuredClone(copy, { transfer }));
    // Chromium returns null for what it can write but not read back.
    if (!cloned) throw new RangeError("It nests too deeply.");
    return cloned;
  } catch (error) {
    throw unsendable(error, copy);
  }
}

/** A payload that can wait: nothing that its sender does later will change it. */
export function snapshot(payload: Payload): Payload {
  return payload.borrowed ? clone(payload, true) : copyLoans(payload);
}
