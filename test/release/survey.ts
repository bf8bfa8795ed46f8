// A message with every sort of value that packing treats in its own way, for either release to declare.
import type * as Postbus from "postbus";
import * as z from "zod";

class Angle {
  constructor(readonly degrees: number) {}
}

const angle = z.codec(z.string(), z.instanceof(Angle), {
  decode: (text) => new Angle(parseFloat(text)),
  encode: ({ degrees }) => `${degrees}°`,
});

const EDGES = [0, -0, -1, 2 ** 28 - 1, 2 ** 28, -(2 ** 28) - 1, 2 ** 31, 2 ** 53, 5e-324, 0.1];
const list = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));

export function declare({ Message, oneOf }: typeof Postbus) {
  class Owner extends Message("Owner", { name: z.string(), since: z.date() }) {}
  class Well extends Message("Well", { depth: z.number(), owner: Owner.schema().nullable() }) {}
  class Mast extends Message("Mast", { tilt: angle }) {}
  class Survey extends Message(
    "Survey",
    {
      counts: z.array(z.int()),
      readings: z.array(z.number()),
      border: z.array(z.array(z.tuple([z.number(), z.number()]))),
      sites: z.array(
        z.object({
          id: z.bigint(),
          kind: z.enum(["river", "ridge"]),
          title: z.string(),
          note: z.string().nullish(),
          seen: z.date(),
          open: z.boolean(),
          tags: z.set(z.string()),
          works: z.array(oneOf(Well, Mast)),
        }),
      ),
      owners: z.map(z.number(), Owner.schema()),
      byId: z.record(z.string(), z.union([z.number(), z.object({ at: z.array(z.number()) })])),
      report: z.string(),
      bytes: z.instanceof(Uint8Array).optional(),
    },
    { reply: (): any => Survey },
  ) {}
  class Watch extends Message("Watch", { sizes: z.array(z.int()) }, { stream: Survey }) {}

  const owner = (n: number) => new Owner({ name: `Owner ${n % 7}`, since: new Date(-n * 1e9) });
  const site = (n: number) => ({
    id: 2n ** 70n + BigInt(n),
    kind: n % 5 ? ("river" as const) : ("ridge" as const),
    title: n % 4 ? "The same title, over and over" : `Site ${n} é😀\ud800`.padEnd(n % 40 ? 0 : 300 + n, "."),
    ...[{}, { note: undefined }, { note: null }, { note: "" }][n % 4],
    seen: new Date(n * 1e10),
    open: n % 2 === 0,
    tags: new Set(list(n % 3, String)),
    works: [new Well({ depth: n / 7, owner: n % 2 ? owner(n) : null }), new Mast({ tilt: new Angle(n / 4) })],
  });
  const survey = (size: number) =>
    new Survey({
      counts: list(size * 10, (n) => n * n * (n % 2 ? 97 : -1)),
      readings: list(size * 10, (n) => (n % 3 ? Math.sqrt(n) : EDGES[n % EDGES.length]!)),
      border: list(Math.min(size, 3), (ring) => list(size, (n): [number, number] => [n / 3 - 65, ring + n / 7])),
      sites: list(size, site),
      owners: new Map(list(size, (n) => [n / 2, owner(n)])),
      byId: Object.fromEntries(list(size, (n) => [n % 2 ? `id${n}` : n, n % 3 ? n : { at: [n, 0.5] }])),
      report: "Long text. ".repeat(size * 10),
      // A message with a buffer is never batched.
      ...(size > 1 && { bytes: Uint8Array.from(list(size, (n) => n)) }),
    });

  return { Survey, Watch, survey };
}
