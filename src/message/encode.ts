// From what an instance holds to its cloneable wire form.
import type { ParsePayload } from "zod/v4/core";
import { definitionOfMessage, type Definition } from "./definition.js";
import { indexOfClass } from "./field.js";
import { copyLoans, flatSize, tableSize } from "./flat-copy.js";
import { bypasses, type Form, type Forms } from "./forms.js";
import { heldSchema } from "./held.js";
import { BYTES_PER_VALUE, type Payload } from "./payload.js";
import { accepts, defOf, run, type Def } from "./schema.js";
import type { AnyMessage } from "./types.js";
import { bytesOf, isObject, isPlain, kindOf, tagOf, type Fields } from "./values.js";
import { mapFields, mapItems, OMIT, unserializable, type Walk } from "./walk.js";

const WORTH_LENDING = 64;
const SAFE_DEPTH = 200;
const USE_A_CODEC = "Describe it with z.codec().";

interface Encoding extends Walk, Pick<Payload, "size" | "borrowed" | "opaque" | "loans"> {
  /** Whether the walk is inside a `transfer()`. */
  moving: boolean;
  moved: Set<Transferable> | undefined;
  /** How many codecs, maps and sets the walk is inside. A codec may reuse its rows, and packing opens no map or set. */
  unlendable: number;
}

/** A private copy of a message as an envelope. Throws `unserializable`. */
export function encode(message: AnyMessage): Payload {
  return copyLoans(lend(message));
}

/** The same, except that the rows of long lists are checked but not yet copied: see `Payload.loans`. */
export function lend(message: AnyMessage, definition: Definition = definitionOfMessage(message)): Payload {
  const { name } = definition;
  const forms = definition.forms();
  const walk: Encoding = {
    path: [],
    parents: [],
    size: 1,
    borrowed: false,
    opaque: false,
    moving: false,
    moved: undefined,
    loans: undefined,
    unlendable: 0,
  };
  let fields: unknown;
  try {
    const { flatKeys } = forms[0]!;
    fields = (flatKeys && encodeFlat(message, flatKeys, walk)) ?? encodeValue(message, forms, walk);
  } catch (error) {
    throw unserializable(name, walk, "sent", error);
  }
  const { moved, size, borrowed, opaque, loans } = walk;
  return { name, fields, transfer: moved && [...moved], size, borrowed, opaque, loans, unshared: false };
}

function encodeField(value: unknown, forms: Forms, walk: Encoding): unknown {
  walk.size += Math.floor((walk.path.at(-1) as string).length / BYTES_PER_VALUE);
  return forms.length ? encodeValue(value, forms, walk) : OMIT;
}

function encodeValue(value: unknown, forms: Forms, walk: Encoding): unknown {
  for (const form of forms) if (form.special && !bypasses(form, value)) return encodeSpecial(value, form, forms, walk);
  walk.size += typeof value === "string" ? 1 + Math.floor(value.length / BYTES_PER_VALUE) : 1;
  if (isObject(value)) return encodeObject(value, forms, walk);
  if (typeof value === "bigint") walk.size += Math.floor(value.toString(16).length / BYTES_PER_VALUE);
  if (typeof value === "function" || typeof value === "symbol")
    throw new Error(`it is a ${typeof value}. ${USE_A_CODEC}`);
  return value;
}

function encodeSpecial(value: unknown, form: Form, forms: Forms, walk: Encoding): unknown {
  const encodeAs = (option: number, standIn: unknown): unknown => {
    // The other sides of an intersection still apply to the value, but not to something that replaces it.
    const others = standIn === value && forms.length > 1 && forms.filter((other) => other !== form);
    return encodeValue(standIn, others ? [...form.options[option]!, ...others] : form.options[option]!, walk);
  };

  // Only a transfer() has no schema of its own.
  if (!form.schema) {
    const outer = walk.moving;
    walk.moving = true;
    const encoded = encodeAs(0, value);
    walk.moving = outer;
    return encoded;
  }

  const def = defOf(form.schema);
  if (def.in) return withoutLoans(walk, () => encodeAs(0, reverse(def, value)));

  const { nesting, options = [] } = def;
  const chosen = nesting
    ? indexOfClass(nesting.classes, value)
    : options.findIndex((option) => accepts(heldSchema(option), value));
  if (chosen < 0) throw new Error("it no longer fits its schema. Make changes with .with().");
  const encoded = encodeAs(chosen, nesting ? nesting.wrap(value as AnyMessage) : value);
  if (!def.discriminator && options.some((option, index) => index < chosen && accepts(option, encoded, true))) {
    throw new Error("it would come back as an earlier option of its union. Use oneOf() or z.discriminatedUnion().");
  }
  return encoded;
}

/** Takes a value back through a codec or a pipe, to its input side. */
function reverse({ out, reverseTransform }: Def, value: unknown): unknown {
  const chained = heldSchema(out!) !== out;
  const payload: ParsePayload = chained ? run(out!, value, { direction: "backward" }) : { value, issues: [] };
  const encoded = reverseTransform && !payload.issues.length ? reverseTransform(payload.value, payload) : payload.value;
  if (payload.issues.length) throw new Error(payload.issues[0]!.message ?? "its codec refused it.");
  return encoded;
}

function encodeObject(value: object, forms: Forms, walk: Encoding): unknown {
  if (walk.path.length >= SAFE_DEPTH) walk.opaque = true;
  if (forms.length === 1 && !(value instanceof Date)) {
    const form = forms[0]!;
    const quick = Array.isArray(value)
      ? lendRows(value, form, walk)
      : form.flatKeys && encodeFlat(value, form.flatKeys, walk);
    if (quick) return quick;
  }
  const declared = forms[0]?.kind;
  if (declared === "unknown" && !walk.moving && forms.every((form) => form.kind === declared)) {
    walk.opaque = walk.borrowed = true;
    return value;
  }
  if (Array.isArray(value)) return mapItems(value, forms, walk, encodeValue);
  if (value instanceof Date) return new Date(value.getTime());
  if (declared === "object" || isPlain(value)) return mapFields(value, forms, walk, encodeField);

  const kind = kindOf(value);
  if (kind === "set" || kind === "map") {
    const items = withoutLoans(walk, () => mapItems(value as Set<unknown>, forms, walk, encodeValue));
    return kind === "set" ? new Set(items) : new Map(items as [unknown, unknown][]);
  }
  // A clone keeps only the built-in classes of errors, and none of their own fields.
  if (
    kind === "object" ||
    (kind === "error" && (Object.keys(value).length || !(value.constructor.name in globalThis)))
  ) {
    throw new Error(`this ${value.constructor.name} would arrive without its class or fields. ${USE_A_CODEC}`);
  }
  const bytes = bytesOf(value);
  if (bytes) return encodeBinary(value, bytes, walk);

  walk.opaque = walk.borrowed = true;
  // These can only be cloned, and may sit beside a buffer in a transfer().
  if (!/^(blob|file|regexp|error|imagedata|cryptokey)$/.test(kind)) move(value, walk);
  return value;
}

function encodeFlat(value: object, keys: readonly string[], walk: Encoding): Fields | undefined {
  const copy = { ...value };
  const size = flatSize(copy, keys, true);
  walk.size += size;
  return size ? copy : undefined;
}

function withoutLoans<T>(walk: Encoding, step: () => T): T {
  walk.unlendable++;
  const result = step();
  walk.unlendable--;
  return result;
}

function lendRows(list: unknown[], { fields, rest }: Form, walk: Encoding): unknown[] | undefined {
  const keys = list.length >= WORTH_LENDING && fields.size === 0 && rest.length === 1 && rest[0]!.flatKeys;
  if (!keys || walk.unlendable) return undefined;
  const rows = [...list] as object[];
  const size = tableSize(rows, keys);
  if (!size) return undefined;
  walk.size += size;
  (walk.loans ??= []).push(rows);
  return rows;
}

function encodeBinary(value: object, bytes: Uint8Array, walk: Encoding): unknown {
  walk.size += Math.floor(bytes.length / BYTES_PER_VALUE);
  if (bytes.length === bytes.buffer.byteLength) {
    walk.borrowed = true;
    if (kindOf(bytes.buffer) === "arraybuffer") move(bytes.buffer, walk);
    return value;
  }
  // The rest of the buffer is someone else's: other Buffers from Node's pool, or a whole wasm heap.
  const { buffer } = bytes.slice();
  move(buffer, walk);
  const View = (globalThis as unknown as Record<string, new (buffer: ArrayBuffer) => unknown>)[tagOf(value)]!;
  return new View(buffer);
}

function move(value: object, walk: Encoding): void {
  if (walk.moving) (walk.moved ??= new Set()).add(value as Transferable);
}
