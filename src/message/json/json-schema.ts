// Describes the JSON that `toJSON()` writes. zod describes the leaves; the containers are ours, since they differ.
import { WIRE } from "../check/run.js";
import { checkClasses } from "../codec/envelope.js";
import { formsOf } from "../codec/forms.js";
import { definitionOf } from "../definition.js";
import { describePrimitive, notesOf } from "../schema/describe.js";
import type { Node } from "../schema/node.js";
import { findCodec } from "../schema/search.js";
import type { AnyClass } from "../types.js";
import { asText, candidatesOf, isBinary, isUntyped, takes } from "./meaning.js";

type Description = Record<string, unknown>;

interface Document {
  readonly definitions: Map<string, Description>;
  /** The names in `definitions`: every class has one, and so has a schema that contains itself. */
  readonly names: Map<Node, string>;
  readonly underWay: Set<Node>;
}

/**
 * A JSON Schema (draft 2020-12) of the envelopes of `classes`, as `JSON.stringify` writes them. The fields of each class
 * are under `$defs`, by its name. What only code can check, such as a `.refine()`, is not in it.
 */
export function toJSONSchema(classes: readonly AnyClass[]): Record<string, unknown> {
  const document: Document = { definitions: new Map(), names: new Map(), underWay: new Set() };
  const envelopes = describeEnvelopes(checkClasses("toJSONSchema()", classes), document);
  const $defs = Object.fromEntries(document.definitions);
  return { $schema: "https://json-schema.org/draft/2020-12/schema", ...envelopes, $defs };
}

function anyOf(options: Description[]): Description {
  return options.length > 1 ? { anyOf: options } : (options[0] ?? { not: {} });
}

function describeEnvelopes(classes: readonly AnyClass[], document: Document): Description {
  return anyOf(
    classes.map((type) => ({
      type: "object",
      properties: { [type.messageName]: describeClass(type, document) },
      required: [type.messageName],
      additionalProperties: false,
    })),
  );
}

function describeClass(type: AnyClass, document: Document): Description {
  const schema = definitionOf(type).root();
  if (!document.names.has(schema)) {
    const name = reserveName(schema, type.messageName, document);
    document.definitions.set(name, describeInPlace(schema, document));
  }
  return describe(schema, document);
}

function reserveName(schema: Node, wanted: string, { definitions, names }: Document): string {
  let name = wanted;
  for (let count = 2; definitions.has(name); count++) name = `${wanted}${count}`;
  definitions.set(name, {});
  names.set(schema, name);
  return name;
}

function describe(schema: Node, document: Document): Description {
  const { definitions, names, underWay } = document;
  if (!names.has(schema) && underWay.has(schema)) reserveName(schema, "Recursive", document);
  if (!names.has(schema)) {
    underWay.add(schema);
    const description = describeInPlace(schema, document);
    underWay.delete(schema);
    if (!names.has(schema)) return description;
    definitions.set(names.get(schema)!, description);
  }
  const pointer = names.get(schema)!.replaceAll("~", "~0").replaceAll("/", "~1");
  return { $ref: `#/$defs/${encodeURIComponent(pointer)}` };
}

function describeInPlace(schema: Node, document: Document): Description {
  return { ...describeType(schema, document), ...notesOf(schema) };
}

function mayBeUndefined(schema: Node): boolean {
  return takes(candidatesOf(formsOf(schema, WIRE)), undefined);
}

/** In a list, `undefined` cannot be left out, and is written as `null`. */
function describeItem(schema: Node, document: Document): Description {
  const description = describe(schema, document);
  return mayBeUndefined(schema) && !formsOf(schema, WIRE).some(isUntyped)
    ? anyOf([description, { type: "null" }])
    : description;
}

function describeType(schema: Node, document: Document): Description {
  const { type, parts, rest, marks } = schema;
  if (type === "nullable") return anyOf([describe(parts[0]!, document), { type: "null" }]);
  if (type === "union" || type === "xor") return anyOf(parts.map((option) => describe(option, document)));
  if (type === "intersection") return { allOf: parts.map((side) => describeSide(side, document)) };
  if (type === "object") return describeObject(schema, document);
  if (type === "tuple") return describeTuple(parts, rest, document);
  if (type === "record") return describeRecord(schema, document);
  if (marks.nesting) {
    const classes = marks.nesting.classes as readonly AnyClass[];
    return marks.nesting.named ? describeEnvelopes(classes, document) : describeClass(classes[0]!, document);
  }
  if (!rest) return parts[0] ? { ...describe(parts[0], document), ...describeDefault(schema) } : describeLeaf(schema);
  const items = parts[0] ? describeTuple([parts[0], rest], undefined, document, 2) : describeItem(rest, document);
  return { type: "array", items, ...describeLength(schema) };
}

/** zod lets each side of an intersection have the other's keys, even if it is strict. */
function describeSide(schema: Node, document: Document): Description {
  const description = { ...describe(schema, document) };
  if (description.additionalProperties === false) delete description.additionalProperties;
  delete description.propertyNames;
  return description;
}

function describeDefault(schema: Node): Description {
  const value = schema.defaultValue;
  const isJSON = typeof value === "string" || typeof value === "boolean" || value === null || Number.isFinite(value);
  // A default that differs at each use, such as a random id, is no use to a reader.
  return isJSON && value === schema.defaultValue && !findCodec(schema) ? { default: value } : {};
}

function describeObject({ keys, parts, rest: catchall }: Node, document: Document): Description {
  const fields = keys!.flatMap((key, at) => (typeof key === "string" ? [[key, parts[at]!] as const] : []));
  const required = fields.filter(([, field]) => !field.mayBeOmitted && !mayBeUndefined(field)).map(([key]) => key);
  return {
    type: "object",
    properties: Object.fromEntries(fields.map(([key, field]) => [key, describe(field, document)])),
    ...(required.length > 0 && { required }),
    ...(catchall && { additionalProperties: catchall.type !== "never" && describe(catchall, document) }),
  };
}

function describeRecord({ parts: [keyType], rest: valueType, loose }: Node, document: Document): Description {
  if (loose) return { type: "object" };
  const keys = describe(keyType!, document);
  const listed = keyType!.values;
  // Keys are always text, so a description of numbers does not apply to them.
  const propertyNames = listed ? { enum: [...listed].map(String) } : keys.type === "string" && keys;
  return {
    type: "object",
    ...(propertyNames && { propertyNames }),
    additionalProperties: describe(valueType!, document),
  };
}

function describeTuple(items: Node[], rest: Node | undefined, document: Document, least?: number): Description {
  const required = items.map((item) => !item.mayBeOmitted).lastIndexOf(true) + 1;
  return {
    type: "array",
    ...(items.length > 0 && { prefixItems: items.map((item) => describeItem(item, document)) }),
    minItems: least ?? required,
    items: rest ? describeItem(rest, document) : false,
  };
}

function describeLength({ checks }: Node): Description {
  const bounds: { minItems?: number; maxItems?: number } = {};
  for (const check of checks) {
    const { minimum, maximum, length, size } = check;
    const [least, most] = [minimum ?? length ?? size, maximum ?? length ?? size];
    if (least !== undefined) bounds.minItems = Math.max(least, bounds.minItems ?? 0);
    if (most !== undefined) bounds.maxItems = Math.min(most, bounds.maxItems ?? Infinity);
  }
  return bounds;
}

function describeLeaf(schema: Node): Description {
  const { values } = schema;
  if (values) {
    const written = [...values].filter((value) => value !== undefined);
    return written.length ? { enum: written.map(asText) } : { not: {} };
  }
  // The last, because a transfer() comes before the form that it wraps.
  const form = candidatesOf(formsOf(schema, WIRE)).at(-1)!;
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
      return describePrimitive(schema);
    default:
      // JSON has no form for it, so no JSON fits.
      return { not: {} };
  }
}
