// Making plain objects from lists of values, which is most of the work of copying or reading a large message.
import { stringify } from "../platform.js";
import type { Fields } from "../values.js";
import { newObject } from "./new-object.js";
import { FIELDS_PER_STORE, unusedStores, type Part, type Place, type Store } from "./stores.js";

/** A shape that has come up this often gets stores of its own, for as long as there are any. */
const OFTEN = 200;
/** An object with more keys is a record, which engines hold as a hash table. */
export const MOST_FIELDS = 128;

/** Stands in a list of values for a key that is left out. */
export const MISSING: unknown = {};

const ORDINARY = { writable: true, enumerable: true, configurable: true };

/** By their keys, since a schema and a tape each have a shape for the same objects. */
const takenStores = /* @__PURE__ */ new Map<string, Store[]>();

/** An object with each value under the key of its place. */
export function objectOf(keys: readonly string[], values: readonly unknown[]): Fields {
  const object = newObject(keys.length);
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at]!;
    const value = values[at];
    // Assigning to it would set the prototype.
    if (key === "__proto__") Object.defineProperty(object, key, { value, ...ORDINARY });
    else if (value !== MISSING) object[key] = value;
  }
  return object;
}

/** `kind` names the class of the objects, unless they are plain. */
function partsFor(keys: readonly string[], places: readonly Place[], kind = ""): Part[] | undefined {
  const text = kind + stringify(keys);
  const count = Math.ceil(keys.length / FIELDS_PER_STORE);
  if (keys.length > MOST_FIELDS || keys.includes("__proto__")) return undefined;
  if (!takenStores.has(text) && count <= unusedStores.length) takenStores.set(text, unusedStores.splice(0, count));
  return takenStores.get(text)?.map((store, index) => {
    const start = index * FIELDS_PER_STORE;
    const [a, b, c, d, e, f] = keys.slice(start);
    const [A, B, C, D, E, F] = places.slice(start);
    return { store, count: keys.length - start, a, A, b, B, c, C, d, D, e, E, f, F } as Part;
  });
}

function fill(object: object, parts: readonly Part[], values: object): Fields {
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at]!;
    part.store(object as Fields, part, values as Fields, part.count);
  }
  return object as Fields;
}

/** The keys of one kind of object, in order. */
export class Shape {
  declare readonly keys: readonly string[];
  /** As `text`, with the name of a class in front. */
  label: { name: string; text: string } | undefined;
  /** Where the tape under way may have it. */
  place = 0;
  #text: string | undefined;
  #made = 0;
  #parts: Part[] | undefined;
  #size = 0;

  constructor(keys: readonly string[]) {
    this.keys = keys;
  }

  /** The keys as JSON. */
  get text(): string {
    return (this.#text ??= stringify(this.keys));
  }

  /** As `objectOf`. The same values must be `MISSING` each time. */
  make(values: readonly unknown[]): Fields {
    if (this.#parts !== undefined) return fill(newObject(this.#size), this.#parts, values);
    if (++this.#made === OFTEN) {
      const places = [...this.keys.keys()].filter((at) => values[at] !== MISSING);
      const keys = places.map((at) => this.keys[at]!);
      this.#parts = partsFor(keys, places);
      this.#size = keys.length;
    }
    return objectOf(this.keys, values);
  }
}

/** Makes an `Object.assign` for the instances of a class. `keysOf` gives the keys of every source, if they all agree. */
export function assigner(
  name: string,
  keysOf: () => readonly string[] | undefined,
): (instance: object, fields: Fields) => unknown {
  let made = 0;
  let parts: Part[] | undefined;
  return (instance, fields) => {
    if (parts !== undefined) return fill(instance, parts, fields);
    const keys = ++made === OFTEN && keysOf();
    if (keys) parts = partsFor(keys, keys, name);
    return Object.assign(instance, fields);
  };
}

/** A shape for keys that a peer has sent. The engine finds a key faster when it has come from an object. */
export function shapeOfSent(keys: readonly string[]): Shape {
  // Anything else would be turned into a key unseen, and might turn into "__proto__".
  if (!keys.every((key) => typeof key === "string")) throw new TypeError("A key is not a string");
  const fast = keys.length > MOST_FIELDS ? [] : Object.keys(Object.fromEntries(keys.map((key) => [key, 0])));
  // An object sorts its integer keys, which a Proxy need not have done.
  return new Shape(keys.every((key, at) => key === fast[at]) ? fast : keys);
}
