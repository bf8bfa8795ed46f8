// Making plain objects from lists of values, which is most of the work of copying or reading a large message.
import { stringify } from "../platform.js";
import type { Fields } from "../values.js";
import { newObject } from "./new-object.js";
import { FIELDS_PER_STORE, unusedStores, type Part, type Store } from "./stores.js";

/** A shape that has made this many objects gets stores of its own, for as long as there are any. */
const OFTEN = 200;
/** An object with more keys is a record, which engines hold as a hash table. */
const MOST_FIELDS = 128;

/** By their keys, since a schema and a tape each have a shape for the same objects. */
const takenStores = /* @__PURE__ */ new Map<string, Store[]>();

/** An object with each value under the key of its place. A hole in `values` leaves its key out. */
export function objectOf(keys: readonly string[], values: readonly unknown[]): Fields {
  let object = newObject(keys.length);
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at]!;
    const value = values[at];
    // Assigning to it would set the prototype.
    if (key === "__proto__") object = { ...object, [key]: value };
    else if (value !== undefined || at in values) object[key] = value;
  }
  return object;
}

function partsFor(keys: readonly string[], values: readonly unknown[]): Part[] | undefined {
  const places = [...keys.keys()].filter((at) => at in values);
  const text = stringify(places.map((at) => keys[at]));
  const count = Math.ceil(places.length / FIELDS_PER_STORE);
  if (places.length > MOST_FIELDS || keys.includes("__proto__")) return undefined;
  if (!takenStores.has(text) && count <= unusedStores.length) takenStores.set(text, unusedStores.splice(0, count));
  return takenStores.get(text)?.map((store, index) => {
    // The last part sets its last field again, as often as it takes.
    const place = (at: number): number => places[index * FIELDS_PER_STORE + at] ?? places.at(-1)!;
    const [A, B, C, D, E, F] = [place(0), place(1), place(2), place(3), place(4), place(5)];
    return { a: keys[A]!, b: keys[B]!, c: keys[C]!, d: keys[D]!, e: keys[E]!, f: keys[F]!, A, B, C, D, E, F, store };
  });
}

/** The keys of one kind of object, in order. */
export class Shape {
  declare readonly keys: readonly string[];
  /** The keys as JSON, once a tape has needed that. */
  text: string | undefined;
  #made = 0;
  #parts: Part[] | undefined;
  #size = 0;

  constructor(keys: readonly string[]) {
    this.keys = keys;
  }

  /** As `objectOf`. The holes in `values` must be the same each time. */
  make(values: readonly unknown[]): Fields {
    const parts = this.#parts;
    if (parts === undefined) {
      const object = objectOf(this.keys, values);
      if (++this.#made === OFTEN) {
        this.#parts = partsFor(this.keys, values);
        this.#size = Object.keys(object).length;
      }
      return object;
    }
    const object = newObject(this.#size);
    for (let at = 0; at < parts.length; at++) parts[at]!.store(object, parts[at]!, values);
    return object;
  }
}

/** A shape for keys that a peer has sent. The engine finds a key faster when it has come from an object. */
export function shapeOfSent(keys: readonly string[]): Shape {
  const fast = keys.length > MOST_FIELDS ? [] : Object.keys(Object.fromEntries(keys.map((key) => [key, 0])));
  // An object sorts its integer keys, which a Proxy need not have done.
  return new Shape(keys.every((key, at) => key === fast[at]) ? fast : keys);
}
