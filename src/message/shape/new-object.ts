// A literal `{}` has room for four fields. More take further allocations, for each row of a long list, and V8 turns it
// into a hash table once it has more fields outside that room than it may.
import type { Fields } from "../values.js";

/** Makes a constructor of plain objects that have room for this many fields. */
function withRoom(room: number): new () => Fields {
  // Engines size a constructor's objects by the assignments that they see in it, whether or not those run.
  function Object(this: Fields, never?: true): void {
    if (!never) return;
    this.a = this.b = this.c = this.d = this.e = this.f = this.g = this.h = this.i = this.j = this.k = this.l = never;
    this.m = this.n = this.o = this.p = this.q = this.r = this.s = this.t = this.u = this.v = this.w = this.x = never;
  }
  Object.prototype = globalThis.Object.prototype;
  const Made = Object as unknown as new () => Fields;
  // V8 then cuts the size down to what the first few objects used.
  for (let made = 0; made < 8; made++) for (let at = 0, object = new Made(); at < room; at++) object[`_${at}`] = 0;
  return Made;
}

const Small = /* @__PURE__ */ withRoom(8);
const Medium = /* @__PURE__ */ withRoom(16);
const Large = /* @__PURE__ */ withRoom(32);

/** The same as `{}`, for an object that will get this many fields. */
export function newObject(fields: number): Fields {
  return fields <= 4 ? {} : fields <= 8 ? new Small() : fields <= 16 ? new Medium() : new Large();
}

/** A list of this many holes. */
export function newList(length: number): unknown[] {
  // oxlint-disable-next-line unicorn/no-new-array -- without `new`, V8 makes it for integers and then converts it.
  return new Array(length);
}

/**
 * V8 watches the first lists that a literal makes, and if most outlive a collection, it makes the rest among the old
 * objects. For a message's points that can take twice as long. So the first are made here, and dropped.
 */
function shortLived(make: (x: number, y: number) => number[]): typeof make {
  for (let made = 0; made < 1000; made++) make(0.5, 0.5);
  return make;
}

/** Most lists of numbers are points, which a literal makes several times faster than a loop. */
export const newPair: (x: number, y: number) => number[] = /* @__PURE__ */ shortLived((x, y) => [x, y]);
