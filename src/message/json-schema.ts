// Describes the JSON that `toJSON()` writes. zod describes the leaves; the containers are ours, since they differ.
import { globalRegistry, registry, toJSONSchema as describeWithZod } from "zod/v4/core";
import { definitionOf } from "./definition.js";
import { checkClasses } from "./envelope.js";
import { formsOf } from "./forms.js";
import { asText, candidatesOf, isBinary, isUntyped, takes } from "./json-forms.js";
import { defOf, hasCodec, innerOf, type Def, type Schema } from "./schema.js";
import type { AnyClass } from "./types.js";

type Description = Record<string, unknown>;

interface Document {
  readonly definitions: Map<string, Description>;
  /** The names in `definitions`: every class has one, and so has a schema that contains itself. */
  readonly names: Map<Schema, string>;
  readonly underWay: Set<Schema>;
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
  const schema = definitionOf(type).schema();
  if (!document.names.has(schema)) {
    const name = reserveName(schema, type.messageName, document);
    document.definitions.set(name, describeInPlace(schema, document));
  }
  return describe(schema, document);
}

function reserveName(schema: Schema, wanted: string, { definitions, names }: Document): string {
  let name = wanted;
  for (let count = 2; definitions.has(name); count++) name = `${wanted}${count}`;
  definitions.set(name, {});
  names.set(schema, name);
  return name;
}

function describe(schema: Schema, document: Document): Description {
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

function describeInPlace(schema: Schema, document: Document): Description {
  const { title, description, deprecated } = globalRegistry.get(schema) ?? {};
  const notes = Object.entries({ title, description, deprecated }).filter(([, note]) => note !== undefined);
  return { ...describeType(schema, document), ...Object.fromEntries(notes) };
}

function mayBeUndefined(schema: Schema): boolean {
  return takes(candidatesOf(formsOf(schema)), undefined);
}

/** In a list, `undefined` cannot be left out, and is written as `null`. */
function describeItem(schema: Schema, document: Document): Description {
  const description = describe(schema, document);
  return mayBeUndefined(schema) && !formsOf(schema).some(isUntyped)
    ? anyOf([description, { type: "null" }])
    : description;
}

function describeType(schema: Schema, document: Document): Description {
  const def = defOf(schema);
  const inner = innerOf(schema) ?? def.in;
  if (def.type === "nullable") return anyOf([describe(inner!, document), { type: "null" }]);
  if (inner) return { ...describe(inner, document), ...describeDefault(schema) };
  if (def.options) return anyOf(def.options.map((option) => describe(option, document)));
  if (def.left) return { allOf: [def.left, def.right!].map((side) => describeSide(side, document)) };
  if (def.shape) return describeObject(def, document);
  if (def.items) return describeTuple(def.items, def.rest, document);
  if (def.type === "record") return describeRecord(def, document);
  if (def.nesting) {
    const { classes, wireSchema } = def.nesting;
    const bare = wireSchema(classes[0]!) === definitionOf(classes[0]).schema();
    return bare ? describeClass(classes[0]!, document) : describeEnvelopes(classes, document);
  }
  const element = def.element ?? def.valueType;
  if (!element) return describeLeaf(schema);
  const items = def.keyType
    ? describeTuple([def.keyType, element], null, document, 2)
    : describeItem(element, document);
  return { type: "array", items, ...describeLength(def) };
}

/** zod lets each side of an intersection have the other's keys, even if it is strict. */
function describeSide(schema: Schema, document: Document): Description {
  const description = { ...describe(schema, document) };
  if (description.additionalProperties === false) delete description.additionalProperties;
  delete description.propertyNames;
  return description;
}

function describeDefault(schema: Schema): Description {
  const def = defOf(schema);
  const value = def.defaultValue;
  const isJSON = typeof value === "string" || typeof value === "boolean" || value === null || Number.isFinite(value);
  // A default that differs at each use, such as a random id, is no use to a reader.
  return isJSON && value === def.defaultValue && !hasCodec(schema) ? { default: value } : {};
}

function describeObject({ shape, catchall }: Def, document: Document): Description {
  const fields = Object.entries(shape!);
  const required = fields.filter(([, field]) => !field._zod.optin && !mayBeUndefined(field)).map(([key]) => key);
  return {
    type: "object",
    properties: Object.fromEntries(fields.map(([key, field]) => [key, describe(field, document)])),
    ...(required.length > 0 && { required }),
    ...(catchall && { additionalProperties: defOf(catchall).type !== "never" && describe(catchall, document) }),
  };
}

function describeRecord({ keyType, valueType, mode }: Def, document: Document): Description {
  if (mode === "loose") return { type: "object" };
  const keys = describe(keyType!, document);
  const listed = keyType!._zod.values;
  // Keys are always text, so a description of numbers does not apply to them.
  const propertyNames = listed ? { enum: [...listed].map(String) } : keys.type === "string" && keys;
  return {
    type: "object",
    ...(propertyNames && { propertyNames }),
    additionalProperties: describe(valueType!, document),
  };
}

function describeTuple(items: Schema[], rest: Def["rest"], document: Document, least?: number): Description {
  const required = items.map((item) => !item._zod.optin).lastIndexOf(true) + 1;
  return {
    type: "array",
    ...(items.length > 0 && { prefixItems: items.map((item) => describeItem(item, document)) }),
    minItems: least ?? required,
    items: rest ? describeItem(rest, document) : false,
  };
}

function describeLength({ checks = [] }: Def): Description {
  const bounds: { minItems?: number; maxItems?: number } = {};
  for (const check of checks) {
    const { minimum, maximum, length, size } = check._zod.def as unknown as Record<string, number | undefined>;
    const [least, most] = [minimum ?? length ?? size, maximum ?? length ?? size];
    if (least !== undefined) bounds.minItems = Math.max(least, bounds.minItems ?? 0);
    if (most !== undefined) bounds.maxItems = Math.min(most, bounds.maxItems ?? Infinity);
  }
  return bounds;
}

function describeLeaf(schema: Schema): Description {
  const { values } = schema._zod;
  if (values) {
    const written = [...values].filter((value) => value !== undefined);
    return written.length ? { enum: written.map(asText) } : { not: {} };
  }
  // The last, because a transfer() comes before the form that it wraps.
  const form = candidatesOf(formsOf(schema)).at(-1)!;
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

function describePrimitive(schema: Schema): Description {
  // With an empty registry, since an `id` in the metadata would make zod answer with a `$ref` of its own.
  const { $schema: _, ...description } = describeWithZod(schema, { metadata: registry(), unrepresentable: "any" });
  return description;
}
