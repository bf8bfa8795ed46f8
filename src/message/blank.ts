// A literal `{}` has room for four fields. A fifth takes a second allocation, for each row of a long list.
import type { Fields } from "./values.js";

const LITERAL_ROOM = 4;

const Roomy = /* @__PURE__ */ (() => {
  // Engines size a constructor's objects by the assignments that they see in it, whether or not those run.
  function Object(this: Fields, never?: true): void {
    if (never) this.a = this.b = this.c = this.d = this.e = this.f = this.g = this.h = never;
  }
  Object.prototype = globalThis.Object.prototype;
  return Object as unknown as new () => Fields;
})();

/** The same as `{}`, for an object that will get this many fields. */
export function blank(fields: number): Fields {
  return fields > LITERAL_ROOM ? new Roomy() : {};
}
