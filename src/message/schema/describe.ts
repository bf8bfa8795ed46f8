// What only zod can say about a schema for JSON Schema.
import { $ZodString, _minLength, globalRegistry, registry, toJSONSchema } from "zod/v4/core";
import type { Node } from "./node.js";
import { defOf, parse, traitsOf, type CheckDef } from "./zod.js";

/** The `title`, `description` and `deprecated` of a schema's metadata. */
export function notesOf({ schema }: Node): Record<string, unknown> {
  const { title, description, deprecated } = globalRegistry.get(schema) ?? {};
  const notes = Object.entries({ title, description, deprecated }).filter(([, note]) => note !== undefined);
  return Object.fromEntries(notes);
}

/** The keys that a record must have. */
export function requiredKeysOf({ schema, parts }: Node): unknown[] {
  return defOf(schema).partial ? [] : [...(traitsOf(parts[0]!.schema).values ?? [])];
}

/** zod's description of a string, a number or a boolean, less each keyword that would refuse what the schema takes. */
export function describePrimitive(node: Node): Record<string, unknown> {
  // With an empty registry, since an `id` in the metadata would make zod answer with a `$ref` of its own.
  const { $schema: _, ...description } = toJSONSchema(node.schema, { metadata: registry(), unrepresentable: "any" });
  const { allOf = [], ...own } = description;
  const keep = (part: object): Record<string, unknown> =>
    Object.fromEntries(Object.entries(part).filter(([keyword, value]) => holds(keyword, value, node)));
  const kept = keep(own);
  const others = allOf.map(keep).filter((part) => Object.keys(part).some((keyword) => keyword !== "type"));
  // JSON Schema counts a surrogate pair as one character, which older releases of zod do not.
  if (kept.minLength && parse(new $ZodString({ type: "string", checks: [_minLength(2)] }), "😀").issues.length === 0) {
    kept.minLength = Math.ceil((kept.minLength as number) / 2);
  }
  return others.length > 0 ? { ...kept, allOf: others } : kept;
}

function holds(keyword: string, value: unknown, { checks }: Node): boolean {
  if (keyword === "pattern") return isPortable(value as string, checks);
  // In binary arithmetic, 0.3 is no multiple of 0.1.
  if (keyword === "multipleOf") return (value as number) > 0 && Number.isInteger((value as number) * 1024);
  if (keyword.endsWith("Length")) return Number.isInteger(value) && (value as number) >= 0;
  if (keyword !== "format") return !/m(in|ax)imum$/i.test(keyword) || Number.isFinite(value);
  // The other formats are unknown to JSON Schema, or stricter there: it takes no URL with an "ö", and no bare time.
  if (value === "date-time") return !checks.some(({ local, precision }) => local || precision === -1);
  return /^(date|uuid|ipv4)$/.test(value as string);
}

/** Whether a pattern takes no less in JSON Schema, where its flags are always just "u". */
function isPortable(source: string, checks: readonly CheckDef[]): boolean {
  const { pattern, format } = checks.find((check) => check.pattern?.source === source) ?? {};
  if (/[imsv]/.test(pattern?.flags ?? "")) return false;
  // Without "u", these take half a surrogate pair, and so may count its halves.
  const mayCount = /[\uD800-\uDFFF]|\\u[dD][89a-fA-F]|\\[pP]\{|(?:(?<!\\)\.|\\[DSW]|\[\^(?:\\.|[^\]])*\])(?![*+?])/;
  if (!pattern?.unicode && /^(regex|includes)$/.test(format ?? "") && mayCount.test(source)) return false;
  try {
    return !!new RegExp(source, "u");
  } catch {
    return false;
  }
}
