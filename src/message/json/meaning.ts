// What a piece of JSON stands for. The reader acts on these answers and the writer checks itself against them, so the
// two cannot disagree. No option of a union is ever tried and undone, so the work is linear in the input.
import { bypasses, fieldsOf, formsOf, type Form, type Forms } from "../codec/forms.js";
import { optional } from "../platform.js";
import type { Node } from "../schema/node.js";
import { bytesOf, isDate, isObject, type Fields } from "../values.js";

// Well under any engine's limit on arguments.
const BYTES_PER_CALL = 8192;

/** Turning a bigint into digits, or back, takes more than linear time. */
export const MAX_DIGITS = 10_000;

function digitsOf(value: bigint): string {
  // Four bits a digit is more than enough, and checking that is quick for any size.
  const digits = BigInt.asIntN(MAX_DIGITS * 4, value) === value ? String(value) : undefined;
  if (digits && digits.length <= MAX_DIGITS) return digits;
  throw new Error(`it has more than ${MAX_DIGITS} digits. Send so large a number as bytes.`);
}

/** The text that stands for a bigint, a date or bytes. Any other value is returned as it is. */
export function asText(value: unknown): unknown {
  if (typeof value === "bigint") return digitsOf(value);
  if (isObject(value) && isDate(value)) return value.toISOString();
  const bytes = isObject(value) && bytesOf(value);
  if (!bytes) return value;
  let text = "";
  for (let start = 0; start < bytes.length; start += BYTES_PER_CALL) {
    text += String.fromCharCode.apply(null, bytes.subarray(start, start + BYTES_PER_CALL) as unknown as number[]);
  }
  return (optional.btoa ?? btoa)(text);
}

/** `forms`, and every form that may stand for one of them on the wire. */
export function candidatesOf(forms: Forms): Forms {
  if (forms.length === 1 && !forms[0]!.options) return forms;
  const found = new Set(forms);
  for (const form of found) for (const option of form.options?.() ?? []) for (const inner of option) found.add(inner);
  return [...found];
}

export function isUntyped({ kind }: Form): boolean {
  return kind === "unknown" || kind === "custom";
}

export function isBinary({ kind }: Form): boolean {
  return /^((big)?(u?int|float)\d+(clamped)?array|arraybuffer|dataview)$/.test(kind);
}

/** Whether one of `candidates` takes `json` for what it is. */
export function takes(candidates: Forms, json: unknown): boolean {
  const kind = json === null ? "null" : Array.isArray(json) ? "array" : typeof json;
  return candidates.some(
    (form) => form.kind === kind || isUntyped(form) || bypasses(form, json) || form.node?.values?.has(json),
  );
}

/** The form that `json` is turned into when it is read, unless it stays as it is. */
export function restoredForm(candidates: Forms, json: unknown): Form | undefined {
  if (takes(candidates, json)) return undefined;
  if (json === null) return candidates.find((form) => takes([form], undefined));
  if (Array.isArray(json)) return candidates.find(({ kind }) => kind === "set" || kind === "map");
  if (typeof json !== "string") return undefined;
  const written = candidates.filter((form) => form.kind === "date" || form.kind === "bigint" || isBinary(form));
  const looksLike = /^-?\d+$/.test(json) ? "bigint" : /^[+-]?\d+-/.test(json) && "date";
  return written.find(({ kind }) => kind === looksLike) ?? written.find(isBinary) ?? written[0];
}

/** The candidates that may describe the inside of `value`, a container of the given kind. */
export function containersFor(candidates: Forms, kind: string, value: object): Forms {
  const containers = candidates.filter((form) => form.kind === kind || isUntyped(form));
  const fitting = containers.length > 1 ? containers.filter((form) => mayDescribe(form, value as Fields)) : [];
  return fitting.length ? fitting : containers;
}

/** Tells a union's options apart by required keys and literal values, with one verdict for both wire form and JSON. */
function mayDescribe(form: Form, value: Fields): boolean {
  for (const [key, field] of fieldsIn(form)) {
    const item = value[key];
    const { values } = field;
    const fits =
      item === undefined || item === null
        ? field.mayBeOmitted || fieldTakes(form, field, undefined) || fieldTakes(form, field, null)
        : !values || [...values].map(asText).includes(asText(item));
    if (!fits) return false;
  }
  return true;
}

/** The fields of an object, or the items of a tuple, that have a schema of their own. */
export function fieldsIn({ node }: Form): Map<string | number, Node> {
  return node ? fieldsOf(node) : new Map<string, Node>();
}

export function fieldTakes({ side }: Form, field: Node, json: unknown): boolean {
  return takes(candidatesOf(formsOf(field, side)), json);
}
