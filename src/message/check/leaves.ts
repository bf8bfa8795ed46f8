// Checks for single values.
import { optional } from "../platform.js";
import type { Node } from "../schema/node.js";
import type { CheckDef } from "../schema/zod.js";
import { isDate } from "../values.js";
import { byZod } from "./judge.js";
import { NUMBER, STRING, typeOf } from "./outline.js";
import type { Check } from "./run.js";

/** The least and the most that a number or a length may be. */
export interface Bounds {
  least: number;
  most: number;
  whole: boolean;
  /** There are no other checks. */
  complete: boolean;
}

/** Within these bounds, zod's own checks are sure to pass. At a bound that is not inclusive, zod is asked. */
export function boundsOf(checks: readonly CheckDef[]): Bounds {
  const bounds = { least: -Infinity, most: Infinity, whole: false, complete: true };
  for (const { check, format, value, inclusive, minimum, maximum, length } of checks) {
    const margin = inclusive ? 0 : Math.abs(value as number) * Number.EPSILON || Number.MIN_VALUE;
    if (format === "safeint") bounds.whole = true;
    else if (check === "greater_than") bounds.least = Math.max(bounds.least, (value as number) + margin);
    else if (check === "less_than") bounds.most = Math.min(bounds.most, (value as number) - margin);
    else if (/^(min_length|max_length|length_equals)$/.test(check!)) {
      bounds.least = Math.max(bounds.least, minimum ?? length ?? 0);
      bounds.most = Math.min(bounds.most, maximum ?? length ?? Infinity);
    } else bounds.complete = false;
  }
  return bounds;
}

/**
 * The strings of a literal or an enum. A result gets these very strings in the place of equal ones, since thousands of
 * copies would each have to be fetched, hashed and compared.
 */
export function textsOf(node: Node): string[] {
  return [...node.values!].filter((value) => typeof value === "string");
}

export function leafCheck(node: Node): Check {
  const { type, checks } = node;
  const zod = byZod(node);
  if (node.foreign) return zod;
  if (optional.adopt && node.instances)
    return (value, run) => zod(run.incoming ? optional.adopt!(value, node.instances!) : value, run);
  if (type === "date") {
    return (value, run) => {
      if (!(value instanceof Date)) return zod(isDate(value) ? new Date(value.getTime()) : value, run);
      return checks.length > 0 || node.coerces || Number.isNaN(value.getTime()) ? zod(value, run) : value;
    };
  }
  if ((type === "literal" || type === "enum") && checks.length === 0) {
    const values = node.values!;
    const texts = new Map(textsOf(node).map((text) => [text, text]));
    const [first = ""] = texts.keys();
    return (value, run) => {
      if (typeof value !== "string") return values.has(value) ? value : zod(value, run);
      return (value === first && first) || (texts.get(value) ?? zod(value, run));
    };
  }
  if (type !== "number" && type !== "string") return zod;

  const { least, most, whole, complete } = boundsOf(checks);
  if (!complete) return zod;
  if (type === "number") {
    return (value, run) =>
      typeOf(value) === NUMBER &&
      (value as number) >= least &&
      (value as number) <= most &&
      (!whole || Number.isSafeInteger(value))
        ? value
        : zod(value, run);
  }
  // Some releases of zod count a surrogate pair as one character.
  const units = 2 * least - 1;
  return (value, run) =>
    typeOf(value) === STRING && (value as string).length >= units && (value as string).length <= most
      ? value
      : zod(value, run);
}
