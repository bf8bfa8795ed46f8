// A literal `{}` has room for four fields. A fifth takes a second allocation, for each row of a long list.
import type { Fields } from "./values.js";

const LITERAL_ROOM = 4;
/** V8 turns an object that is given more fields than this into a hash table, unless it has seen one like it. */
export const WIDE = 16;

const Roomy = /* @__PURE__ */ (() => {
  // Engines size a constructor's objects by the assignments that they see in it, whether or not those run.
  function Object(this: Fields, never?: true): void {
    if (never) this.a = this.b = this.c = this.d = this.e = this.f = this.g = this.h = never;
  }
  Object.prototype = globalThis.Object.prototype;
  return Object as unknown as new () => Fields;
})();

/** The same as `{}`, for an object that will get this many fields. */
export function newObject(fields: number): Fields {
  return fields > LITERAL_ROOM && fields <= WIDE ? new Roomy() : {};
}

/** An object with these keys. While it lives, the engine knows their layout, however many they are. */
export function templateOf(keys: readonly string[]): Fields {
  return Object.fromEntries(keys.map((key) => [key, null]));
}
