// Describes the JSON that `toJSON()` writes. zod describes the leaves; the containers are ours, since they differ.
import { INPUT, WIRE } from "../check/run.js";
import { checkClasses } from "../codec/envelope.js";
import { formsOf } from "../codec/forms.js";
import { definitionOf } from "../definition.js";
import { notesOf, requiredKeysOf } from "../schema/describe.js";
import type { Node } from "../schema/node.js";
import { findCodec, finder, findOneWay, findSpecial, looksOf } from "../schema/search.js";
import type { AnyClass } from "../types.js";
import { describeLeaf, describeLength, type Description } from "./json-schema-leaves.js";
import { candidatesOf, isUntyped, takes } from "./meaning.js";

/** A schema inside a `oneWay()` is described by what it takes, and any other by what it gives, so each has a part. */
interface Document {
  readonly side: typeof WIRE | typeof INPUT;
  /** The part for what is inside a `oneWay()`, unless this is it. */
  readonly inputs?: Document;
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
  const inputs: Document = { side: INPUT, definitions: new Map(), names: new Map(), underWay: new Set() };
  const document: Document = { ...inputs, side: WIRE, inputs, names: new Map(), underWay: new Set() };
  // The class of a plain reply or item has no name in the app, so it comes with its request.
  const listed = checkClasses("toJSONSchema()", classes).flatMap((type) => {
    const definition = definitionOf(type);
    const { plain, classes } = definition.answers();
    return plain ? [type, ...classes] : [type];
  });
  const envelopes = describeEnvelopes(listed, document);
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

/** It finds nothing, and so answers only for a schema without an end. */
const findNoEnd = /* @__PURE__ */ finder(() => false);

/** A schema that makes a fresh one at each level is described to this depth. */
const ENDLESS_LEVELS = 2;

function isTooDeep(schema: Node, { underWay }: Document): boolean {
  const looks = findNoEnd(schema) && looksOf(schema);
  return !!looks && [...underWay].filter((outer) => looksOf(outer) === looks).length >= ENDLESS_LEVELS;
}

function describe(schema: Node, document: Document): Description {
  const { definitions, names, underWay } = document;
  if (!names.has(schema) && underWay.has(schema)) reserveName(schema, "Recursive", document);
  if (!names.has(schema)) {
    if (isTooDeep(schema, document)) return {};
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

function mayBeUndefined(schema: Node, { side }: Document): boolean {
  const candidates = candidatesOf(formsOf(schema, side));
  const isFilled = candidates.some(
    (form) => form.side === INPUT && /catch|default|prefault/.test(form.wrappers.join()),
  );
  return isFilled || takes(candidates, undefined);
}

/** In a list, `undefined` cannot be left out, and is written as `null`. */
function describeItem(schema: Node, document: Document): Description {
  const description = describe(schema, document);
  return mayBeUndefined(schema, document) && !formsOf(schema, WIRE).some(isUntyped)
    ? anyOf([description, { type: "null" }])
    : description;
}

function describeType(schema: Node, document: Document): Description {
  const { type, parts, rest, marks } = schema;
  if (type === "oneWay") return describe(parts[0]!, document.inputs ?? document);
  // The first option is for a reader to go by. A fallback need not fit it, and nothing is refused.
  if (type === "catch") return anyOf([describe(parts[0]!, document), {}]);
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
  if (!rest)
    return parts[0]
      ? { ...describe(parts[0], document), ...describeDefault(schema, document) }
      : describeLeaf(schema, document.side);
  const items = parts[0] ? describeTuple([parts[0], rest], undefined, document, 2) : describeItem(rest, document);
  return { type: "array", items, ...describeLength(schema, document.side) };
}

/** zod lets each side of an intersection have the other's keys, even if it is strict or a record. */
function describeSide(schema: Node, document: Document): Description {
  const { type, parts, rest } = schema;
  const sides = (): Description[] => parts.map((part) => describeSide(part, document));
  if (type === "record") return { ...describeRecord(schema, document, true), ...notesOf(schema) };
  if (rest?.type === "never") return { ...describeObject(schema, document, true), ...notesOf(schema) };
  if (type === "union" || type === "xor") return anyOf(sides());
  if (type === "nullable") return anyOf([...sides(), { type: "null" }]);
  if (type === "oneWay") return describeSide(parts[0]!, document.inputs ?? document);
  const wraps = /^(optional|exactOptional|nonoptional|default|prefault|readonly|lazy|pipe|codec)$/.test(type);
  return wraps ? describeSide(parts[0]!, document) : describe(schema, document);
}

function describeDefault(schema: Node, { side }: Document): Description {
  const value = schema.defaultValue;
  const isJSON = typeof value === "string" || typeof value === "boolean" || value === null || Number.isFinite(value);
  // A default that differs at each use, such as a random id, is no use to a reader.
  if (!isJSON || value !== schema.defaultValue) return {};
  // A default is an output, which is not always what is written.
  return (side === INPUT ? findSpecial(schema) : (findCodec(schema) ?? findOneWay(schema))) ? {} : { default: value };
}

function describeObject({ keys, parts, rest: catchall }: Node, document: Document, open?: boolean): Description {
  const fields = keys!.flatMap((key, at) => (typeof key === "string" ? [[key, parts[at]!] as const] : []));
  const required = fields
    .filter(([, field]) => !field.mayBeOmitted && !mayBeUndefined(field, document))
    .map(([key]) => key);
  return {
    type: "object",
    properties: Object.fromEntries(fields.map(([key, field]) => [key, describe(field, document)])),
    ...(required.length > 0 && { required }),
    ...(catchall && !open && { additionalProperties: catchall.type !== "never" && describe(catchall, document) }),
  };
}

/** With `open`, it may have other keys, about which it says nothing. */
function describeRecord(schema: Node, document: Document, open: boolean = schema.loose): Description {
  const [keyType, valueType] = [schema.parts[0]!, schema.rest!];
  const [keys, values] = [describe(keyType, document), describe(valueType, document)];
  const names = (list: Iterable<unknown>): string[] => [
    ...new Set([...list].flatMap((key) => (/^(string|number)$/.test(typeof key) ? String(key) : []))),
  ];
  const listed = keyType.values && names(keyType.values);
  const mayLack = valueType.mayBeOmitted || mayBeUndefined(valueType, document);
  const required = mayLack ? [] : names(requiredKeysOf(schema)).filter((key) => key !== "__proto__");
  const description = { type: "object", ...(required.length > 0 && { required }) };
  if (!open) {
    // Keys are always text, so a description of numbers does not apply to them.
    const propertyNames = listed
      ? anyOf(listed[0] === undefined ? [] : [{ enum: listed }])
      : keys.type === "string" && keys;
    return { ...description, ...(propertyNames && { propertyNames }), additionalProperties: values };
  }
  if (listed) return { ...description, properties: Object.fromEntries(listed.map((key) => [key, values])) };
  if (keyType.type !== "string") return description;
  const [first, second] = keyType.checks;
  if (!first) return { ...description, additionalProperties: values };
  const patterned = !second && first.format === "regex" && !first.pattern!.flags && keys.pattern;
  return patterned ? { ...description, patternProperties: { [patterned as string]: values } } : description;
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
