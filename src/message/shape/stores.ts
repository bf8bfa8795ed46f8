// An engine learns, for each assignment in the source, which key of which kind of object it sets. One that has met only
// one takes a few instructions, and one that has met many takes a look-up. Closures share what is learned, so without
// `eval` the only way to give each shape assignments of its own is to spell them out many times. Gzip undoes that.
import type { Fields } from "../values.js";

export const FIELDS_PER_STORE = 6;

/** Six keys, and the places of their values in a list. */
export interface Part extends Record<"a" | "b" | "c" | "d" | "e" | "f", string> {
  A: number;
  B: number;
  C: number;
  D: number;
  E: number;
  F: number;
  store: Store;
}

export type Store = (object: Fields, part: Part, values: readonly unknown[]) => void;

// prettier-ignore
export const unusedStores: Store[] = [
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
  (o, p, v) => { o[p.a] = v[p.A]; o[p.b] = v[p.B]; o[p.c] = v[p.C]; o[p.d] = v[p.D]; o[p.e] = v[p.E]; o[p.f] = v[p.F]; },
];
