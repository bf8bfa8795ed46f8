// The JSON Schema of single values, and of the bounds of lists.
import { INPUT } from "../check/run.js";
import { formsOf, type Form } from "../codec/forms.js";
import { describePrimitive } from "../schema/describe.js";
import type { Node } from "../schema/node.js";
import { asText, candidatesOf, isBinary, isUntyped } from "./meaning.js";

export type Description = Record<string, unknown>;

/** The bounds of a list, a Map or a Set. */
export function describeLength({ checks, type }: Node, side: Form["side"]): Description {
  const bounds: { minItems?: number; maxItems?: number } = {};
  for (const check of checks) {
    // The checks after it are not about the input.
    if (side === INPUT && check.check === "overwrite") break;
    const { minimum, maximum, length, size } = check;
    const [least, most] = [minimum ?? length ?? size, maximum ?? length ?? size];
    if (Number.isFinite(least)) bounds.minItems = Math.max(Math.ceil(least!), bounds.minItems ?? 0);
    // Members that differ as input may be one member as output.
    if (most! >= 0 && most! < Infinity && (side !== INPUT || type === "array")) {
      bounds.maxItems = Math.min(Math.floor(most!), bounds.maxItems ?? Infinity);
    }
  }
  return bounds;
}

export function describeLeaf(schema: Node, side: Form["side"]): Description {
  const { values } = schema;
  if (values) {
    const written = [...values].filter((value) =>
      typeof value === "number" ? value - value === 0 : value !== undefined,
    );
    return written.length ? { enum: [...new Set(written.map(asText))] } : { not: {} };
  }
  // The last, because a transfer() comes before the form that it wraps.
  const form = candidatesOf(formsOf(schema, side)).at(-1)!;
  if (isUntyped(form)) return {};
  if (isBinary(form)) return { type: "string", contentEncoding: "base64" };
  switch (form.kind) {
    case "date":
      return { type: "string", format: "date-time" };
    case "bigint":
      return { type: "string", pattern: "^-?\\d+$" };
    case "array":
    case "set":
    case "map":
      return { type: "array" };
    case "object":
      return { type: "object" };
    case "string":
    case "number":
    case "boolean":
      // An input is trimmed, say, before it is checked.
      return side === INPUT && schema.checks.some(({ check, format }) => check === "overwrite" || format === "url")
        ? { type: form.kind }
        : describePrimitive(schema);
    default:
      // JSON has no form for it, so no JSON fits.
      return { not: {} };
  }
}
