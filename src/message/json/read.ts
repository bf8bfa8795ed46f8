// From parsed JSON to the cloneable wire form.
import { BusError, textOf } from "../../errors.js";
import { countValues, resolveLimits, tooLarge, type Limits } from "../../limits.js";
import { WIRE } from "../check/run.js";
import { checkClasses, decodeEnvelope } from "../codec/envelope.js";
import { formsOf, type Form, type Forms } from "../codec/forms.js";
import { definitionOf } from "../definition.js";
import { classIn, type Envelope } from "../envelope-name.js";
import { invalid, printPath, shorten } from "../issues.js";
import { optional } from "../platform.js";
import type { AnyClass } from "../types.js";
import { bytesOf, isObject, isPlain, type Fields } from "../values.js";
import { isWrappedDate, readDate, type Zone } from "./dates.js";
import {
  candidatesOf,
  containersFor,
  fieldsIn,
  fieldTakes,
  isBinary,
  restoredForm,
  takes,
  MAX_DIGITS,
} from "./meaning.js";
import { decodeText, parseText } from "./text.js";
import { mapFields, mapItems, OMIT, type Walk } from "./walk.js";

interface ReadOptions {
  /** Where a time without an offset is taken to be. Without it, such a time is `invalid`. */
  zone?: Zone | undefined;
  /** What the input may cost. */
  limits?: Partial<Limits> | undefined;
}

interface Reading extends Walk {
  readonly name: string;
  readonly zone: Zone | undefined;
  readonly limits: Limits;
  /** The values found so far in JSON text inside the envelope. */
  unfolded: number;
}

/**
 * Reads a message from JSON: text, bytes in UTF-8 or UTF-16, or data that is already parsed. Only one of `classes` can
 * be made. Throws `invalid` or `too-large`.
 */
export function fromJSON<Class extends AnyClass>(
  input: unknown,
  classes: readonly Class[],
  options: { zone?: "utc" | "local" | undefined; limits?: Partial<Limits> | undefined } = {},
): InstanceType<Class> {
  checkClasses("fromJSON()", classes);
  if (![undefined, "utc", "local"].includes(options.zone)) throw new TypeError('zone must be "utc" or "local".');
  const limits = resolveLimits(options.limits);
  const bytes = bytesOf(input);
  if (bytes && bytes.length > limits.bytes) throw tooLarge("The JSON", "bytes", limits);
  const text = bytes ? decodeText(bytes) : input;
  const json = typeof text === "string" ? parseText(text, limits, "The JSON") : text;
  countValues(json, limits, "The JSON");
  return decodeEnvelope(envelopeFromJSON(json, classes, options), classes) as InstanceType<Class>;
}

/**
 * Restores what the schema says the JSON stands for, and leaves the rest for the receiver to judge. It runs no codec.
 * The caller has measured `json`; `limits` is for JSON text inside it. Throws `invalid` or `too-large`.
 */
export function envelopeFromJSON(json: unknown, classes: readonly AnyClass[], options: ReadOptions = {}): Envelope {
  const { name, root } = definitionOf(classIn(json, classes));
  const limits = resolveLimits(options.limits);
  const walk: Reading = { path: [], parents: [], name, zone: options.zone, limits, unfolded: 0 };
  try {
    const [fields, forms] = [(json as Envelope)[name], formsOf(root(), WIRE)];
    // The input of a `oneWay()` may itself be text.
    return { [name]: read(root().keys ? unfold(fields, walk) : fields, forms, walk) };
  } catch (error) {
    if (isTooLarge(error)) throw error;
    throw invalid(name, [{ path: walk.path, message: textOf(error) }], error);
  }
}

function isTooLarge(error: unknown): boolean {
  return error instanceof BusError && error.code === "too-large";
}

/** Parses a class's fields if they are given as JSON text. */
function unfold(fields: unknown, walk: Reading): unknown {
  if (typeof fields !== "string" || !/^\s*\{/.test(fields)) return fields;
  const { name, limits, path } = walk;
  const json = parseText(fields, limits, name);
  // Wrapped to its real depth, so that text within text cannot start the count afresh.
  const nested = path.reduce((inner): unknown => [inner], [json]);
  walk.unfolded += countValues(nested, limits, name) - path.length - 1;
  if (walk.unfolded > limits.values) throw tooLarge(name, "values", limits);
  return json;
}

function read(json: unknown, forms: Forms, walk: Reading): unknown {
  if (!forms.length) return json;
  const candidates = candidatesOf(forms);
  const depth = walk.path.length;
  try {
    return restore(json, candidates, walk);
  } catch (error) {
    if (isTooLarge(error) || !candidates.some(({ wrappers }) => wrappers.includes("catch"))) throw error;
    // Left as it is, it fails validation, and .catch() then supplies its value.
    walk.path.length = walk.parents.length = depth;
    return json;
  }
}

function restore(json: unknown, candidates: Forms, walk: Reading): unknown {
  const form = restoredForm(candidates, json);
  if (Array.isArray(json)) return readList(json, form?.kind ?? "array", candidates, walk);
  if (form) return typeof json === "string" ? readText(json, form, walk) : undefined;
  if (takes(candidates, json)) return isObject(json) && isPlain(json) ? readObject(json, candidates, walk) : json;

  const may = (wanted: string): boolean => candidates.some(({ kind }) => kind === wanted);
  if (typeof json === "number" && may("bigint")) return readInteger(json);
  if ((typeof json === "number" || isWrappedDate(json)) && may("date")) return readDate(json, walk.zone);
  const fields = may("object") ? unfold(json, walk) : json;
  return fields === json ? json : restore(fields, candidates, walk);
}

function readList(json: unknown[], kind: string, candidates: Forms, walk: Reading): unknown {
  const items = mapItems(json, containersFor(candidates, kind, json), walk, read);
  if (kind === "array") return items;
  if (kind === "set") return new Set(items);
  if (!items.every((pair) => Array.isArray(pair) && pair.length === 2)) {
    throw new Error("Expected a Map as a list of [key, value] pairs");
  }
  const map = new Map(items as [unknown, unknown][]);
  if (map.size < items.length) throw new Error("A key of the Map is given twice");
  return map;
}

function readObject(json: Fields, candidates: Forms, walk: Reading): Fields {
  const containers = containersFor(candidates, "object", json);
  const fields = mapFields(json, containers, walk, readField);
  const [only] = containers;
  if (only && containers.length === 1) {
    // zod wants a required key to be there even if `undefined` is its value, which JSON leaves out.
    for (const [key, field] of fieldsIn(only)) {
      const lost = !(key in fields) && !field.mayBeOmitted && fieldTakes(only, field, undefined);
      if (lost) fields[key] = undefined;
    }
  }
  return fields;
}

function readField(json: unknown, forms: Forms, walk: Reading): unknown {
  const value = read(json, forms, walk);
  return value === undefined ? OMIT : value;
}

function readText(text: string, form: Form, walk: Reading): unknown {
  if (isBinary(form)) return readBinary(text, form.node!.instances as BinaryClass);
  if (form.kind === "date") return readDate(text, walk.zone);
  if (text.length > MAX_DIGITS) {
    const path = printPath([walk.name, ...walk.path]);
    throw new BusError("too-large", `${path} has more than ${MAX_DIGITS} digits. Send so large a number as bytes.`);
  }
  if (!/^-?\d+$/.test(text)) throw new Error(`Expected a bigint as decimal digits, but got "${shorten(text, 40)}"`);
  return BigInt(text);
}

function readInteger(json: number): bigint {
  if (Number.isSafeInteger(json)) return BigInt(json);
  throw new Error(`The number ${json} is not an exact integer. Write a bigint as a string of digits`);
}

interface BinaryClass {
  new (buffer: ArrayBuffer): unknown;
  BYTES_PER_ELEMENT?: number;
}

function readBinary(base64: string, type: BinaryClass): unknown {
  let text: string;
  try {
    // pydantic writes the URL-safe alphabet.
    text = (optional.atob ?? atob)(base64.replaceAll("-", "+").replaceAll("_", "/"));
  } catch {
    throw new Error("Expected bytes as base64");
  }
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  if (bytes.length % (type.BYTES_PER_ELEMENT ?? 1)) throw new Error(`${bytes.length} bytes do not fill a ${type.name}`);
  return type.name === "ArrayBuffer" ? bytes.buffer : new type(bytes.buffer);
}
