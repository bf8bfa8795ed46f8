// From the cloneable wire form to JSON data.
import { WIRE } from "../check/run.js";
import { formsOf, type Forms } from "../codec/forms.js";
import { definitionOf } from "../definition.js";
import { classIn, type Envelope } from "../envelope-name.js";
import { unserializable } from "../issues.js";
import type { AnyClass } from "../types.js";
import { isObject, isPlain, kindOf } from "../values.js";
import { asText, candidatesOf, containersFor, fieldsIn, restoredForm } from "./meaning.js";
import { mapFields, mapItems, OMIT, type Walk } from "./walk.js";

/**
 * Writes an envelope as JSON data. It runs no codec and no check, so a relay can use it on what it has not validated.
 * Throws `unserializable` for what would not be read back as it is, and `invalid` for an unlisted class.
 */
export function envelopeToJSON(envelope: Envelope, classes: readonly AnyClass[]): Envelope {
  const { name, root } = definitionOf(classIn(envelope, classes));
  const walk: Walk = { path: [], parents: [] };
  try {
    return { [name]: write(envelope[name], formsOf(root(), WIRE), walk) };
  } catch (error) {
    throw unserializable([name, ...walk.path], "written as JSON", error);
  }
}

function write(value: unknown, forms: Forms, walk: Walk): unknown {
  const candidates = candidatesOf(forms);
  const kind = isObject(value) || value === null ? kindOf(value) : typeof value;
  if (kind === "object" && isPlain(value as object)) return writeObject(value as object, candidates, walk);

  const isList = kind === "array" || kind === "set" || kind === "map";
  const json = isList ? [] : writeLeaf(value, kind);
  const restored = restoredForm(candidates, json);
  const comesBack = restored ? restored.kind === kind || value === undefined : json === value || kind === "array";
  // Inside a `oneWay()`, a schema that coerces makes a date or a bigint of the text by itself.
  const isCoerced = (): boolean => candidates.some(({ kind: read, node }) => read === "custom" && node?.type === kind);
  // A field that this class does not declare may be known to a newer receiver, so it is written on trust.
  if (!comesBack && forms.length && !isCoerced()) {
    throw new Error(`its schema would not read this ${kind} back. Give it a type of its own, or use z.codec().`);
  }
  return isList ? mapItems(value as unknown[], containersFor(candidates, kind, value as object), walk, write) : json;
}

function writeObject(value: object, candidates: Forms, walk: Walk): unknown {
  const containers = containersFor(candidates, "object", value);
  return mapFields(value, containers, walk, (item, forms) => {
    if (item !== undefined) return write(item, forms, walk);
    // A required key that is left out is put back on reading, but only if it is clear which object it belongs to.
    const key = walk.path.at(-1)!;
    if (containers.length > 1 && containers.some((form) => fieldsIn(form).get(key)?.mayBeOmitted === false)) {
      throw new Error("undefined is left out. Make the field .optional().");
    }
    return OMIT;
  });
}

function writeLeaf(value: unknown, kind: string): unknown {
  const json = asText(value) ?? null;
  if (json === null || typeof json === "string" || typeof json === "boolean" || Number.isFinite(json)) return json;
  if ((value as object).constructor?.name === "MessagePort") {
    throw new Error("a port, or a live() field, cannot cross a text link. Use a request or a stream.");
  }
  throw new Error(`JSON has no ${typeof value === "number" ? value : `form for this ${kind}`}. Use z.codec().`);
}
