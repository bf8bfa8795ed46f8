// The short way to encode an object of single values, or a long list of them. It gives up on any that is not as
// declared, and leaves the verdict to the long way.
import { BYTES_PER_VALUE, type Payload } from "./payload.js";
import { isLiteral, isObject, type Fields } from "./values.js";

/**
 * A payload's `size` for an object whose keys are among `keys`, in order, and hold single values; else 0. If it is
 * `ours`, its dates are replaced by copies.
 */
export function flatSize(object: Fields, keys: readonly string[], ours?: boolean): number {
  let at = 0;
  let bytes = 0;
  for (const key in object) {
    while (at < keys.length && keys[at] !== key) at++;
    if (at++ === keys.length) return 0;
    const field = object[key];
    if (typeof field === "string") bytes += field.length;
    else if (typeof field !== "number" && typeof field !== "boolean" && field != null) {
      if (!(field instanceof Date)) return 0;
      if (ours) object[key] = new Date(field.getTime());
    }
    bytes += key.length;
  }
  return 1 + at + Math.floor(bytes / BYTES_PER_VALUE);
}

/** The same for a list of such objects, all of them literals. */
export function tableSize(rows: readonly unknown[], keys: readonly string[]): number {
  let total = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const size = isObject(row) && isLiteral(row) && flatSize(row, keys);
    if (!size) return 0;
    total += size;
  }
  return total;
}

function copyFlat(object: object): Fields {
  const copy: Fields = { ...object };
  for (const key in copy) {
    const field = copy[key];
    if (typeof field === "object" && field instanceof Date) copy[key] = new Date(field.getTime());
  }
  return copy;
}

/** Replaces the rows that a payload has on loan with copies. */
export function copyLoans(payload: Payload): Payload {
  if (!payload.loans) return payload;
  for (const rows of payload.loans) for (let at = 0; at < rows.length; at++) rows[at] = copyFlat(rows[at]!);
  payload.loans = undefined;
  return payload;
}
