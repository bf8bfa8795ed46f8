// Arguments and results. One that is marked with Comlink's `proxy()` becomes a live value too, under the same rules.
import { proxyMarker, wrap, type Endpoint } from "comlink";
import { BusError } from "../../index.js";
import { Line } from "./line.js";
import { serve } from "./owner.js";
import { isReference, type Values, type WireValue } from "./protocol.js";
import { isRemote, remoteOn } from "./remote.js";
import { isWrapped } from "./wrapped.js";

const values: Values = { write, read };

/** A port through which `target` can be called. */
export function lend(target: object): MessagePort {
  return serve(target, values);
}

/** The remote for a port that `lend` made. */
export function borrow(port: MessagePort): object {
  return remoteOn(port, () => new Line(port, values));
}

function write(value: unknown): [WireValue, Transferable[]] {
  if (!isReference(value)) return [{ type: "RAW", value }, []];
  if (!isRemote(value) && !isWrapped(value) && !(proxyMarker in value))
    return [{ type: "RAW", value }, movedWith(value)];
  const port = lend(value);
  return [{ type: "HANDLER", name: "proxy", value: port }, [port]];
}

// The app's own transfer handlers are not run: they were written for its own workers, and not for a stranger's data.
function read(wire: unknown): unknown {
  const { type, name, value } = Object(wire) as WireValue;
  if (type === "RAW") return value;
  if (type === "HANDLER" && name === "proxy" && value instanceof MessagePort) return borrow(value);
  throw new BusError("forbidden", "A live() value takes and gives only cloneable data, and what proxy() has marked.");
}

/** What Comlink's `transfer()` noted for a value. Comlink shows that only to an endpoint, so it is given a dummy. */
function movedWith(value: object): Transferable[] {
  let moved: Transferable[] = [];
  const endpoint: Endpoint = {
    postMessage({ argumentList }: { argumentList?: WireValue[] }, transfer = []): void {
      if (argumentList?.[0]?.type === "RAW") moved = transfer;
    },
    addEventListener(): void {},
    removeEventListener(): void {},
  };
  void wrap<(value: unknown) => void>(endpoint)(value);
  return moved;
}
