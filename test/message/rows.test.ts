// The compiled check of an object of single values must give just what zod gives.
import fc from "fast-check";
import { BusError, fromEnvelope, Message } from "postbus";
import { describe, expect, test } from "vitest";
import type * as mini from "zod/mini";
import { validateIncoming } from "../../src/message/check/validate.js";
import { definitionOf } from "../../src/message/definition.js";
import { exactly } from "../properties/exactly.js";
import { runs } from "../properties/runs.js";
import { byClone, flavours, zodMinor } from "./support.js";

const values = [
  "a",
  " a ",
  "a@b.co",
  " http://a.b ",
  "7",
  "",
  0,
  -0,
  1,
  1.5,
  NaN,
  Infinity,
  true,
  null,
  undefined,
  new Date(5),
  {},
];
const KEYS = ["x", "y", "0", "valueOf", "w"];

function fieldsOf(z: typeof mini): Record<string, mini.ZodMiniType> {
  const leaves = {
    string: z.string(),
    number: z.number(),
    boolean: z.boolean(),
    date: z.date(),
    int: z.int(),
    email: z.email(),
    short: z.string().check(z.maxLength(1)),
    trimmed: z.string().check(z.trim()),
    coerced: z.coerce.number(),
    "coerced text": z.coerce.string(),
    url: z.url(),
    enum: z.enum(["a", "7"]),
    literal: z.literal([1, null, undefined]),
  };
  const wrappers: Record<string, (schema: any) => mini.ZodMiniType> = {
    bare: (schema) => schema,
    optional: z.optional,
    // The oldest zod lacks it.
    exactOptional: z.exactOptional ?? z.optional,
    nullable: z.nullable,
    default: (schema) => z._default(schema, "a"),
    "optional default": (schema) => z.optional(z._default(schema, "a")),
    prefault: (schema) => z.prefault(schema, "a"),
    catch: (schema) => z.catch(schema, undefined),
    required: (schema) => z.nonoptional(z.optional(schema)),
    refined: (schema) => z.optional(schema).check(z.refine((value) => value !== 1)),
  };
  return Object.fromEntries(
    Object.entries(leaves).flatMap(([leaf, schema]) =>
      Object.entries(wrappers).map(([wrapper, wrap]) => [`${wrapper} ${leaf}`, wrap(schema)]),
    ),
  );
}

/** The fields as text, or the paths of the issues. */
function outcome(action: () => object): string {
  try {
    return exactly({ ...action() });
  } catch (error) {
    if (!(error instanceof BusError) || error.code !== "invalid") throw error;
    return `refused at ${error.issues[0]!.path.join(".")}`;
  }
}

describe.each(flavours)("with $flavour", ({ z }) => {
  const fields = fieldsOf(z);

  /** A shape, and rows that mostly fit it, some with a key missing, added or out of order. */
  const tables = fc.array(fc.constantFrom(...Object.keys(fields)), { maxLength: 5 }).chain((names) => {
    const entries = names.map((name, at) => {
      const fitting = values.filter((value) => z.safeParse(fields[name]!, value).success);
      const value = fc.oneof({ arbitrary: fc.constantFrom(...fitting), weight: 15 }, fc.constantFrom(...values));
      return value.map((each): [string, unknown] => [KEYS[at]!, each]);
    });
    const row = fc.tuple(fc.tuple(...entries), fc.nat(12)).map(([all, twist]) => {
      if (twist === 0) return Object.fromEntries([...all, ["extra", 1]]);
      return Object.fromEntries(twist === 1 ? all.toReversed() : all.filter((_, at) => at !== twist - 2));
    });
    return fc.tuple(fc.constant(names), fc.array(row, { minLength: 1, maxLength: 3 }));
  });

  test("a class, and a list in one, take and refuse what zod does", () => {
    const seen = new Set<boolean>();
    const property = fc.property(tables, ([names, rows]) => {
      const row = z.object(Object.fromEntries(names.map((name, at) => [KEYS[at], fields[name]])));
      for (const [schema, input] of [
        [row, rows[0]!],
        [z.object({ rows: z.array(row) }), { rows }],
        [z.object({ rows: z.array(row).check(z.maxLength(2)) }), { rows }],
      ] as const) {
        const Class: any = Message("Flat", schema as {});
        const { data, error } = z.safeParse(schema, input);
        const expected = error ? `refused at ${error.issues[0]!.path.join(".")}` : exactly({ ...data });
        const before = exactly(input);
        seen.add(!error);
        expect(outcome(() => new Class(input))).toBe(expected);
        expect(outcome(() => fromEnvelope({ Flat: input }, [Class]))).toBe(expected);
        expect(outcome(() => validateIncoming(Class, definitionOf(Class), input, true))).toBe(expected);
        expect(exactly(input)).toBe(before);
      }
    });
    fc.assert(property, runs(1500));
    expect(seen.size).toBe(2);
  });

  test("a message shares no row with what it was made from, and keeps no symbol", () => {
    const Table = Message("Table", { rows: z.array(z.object({ n: z.number() })) });
    const One = Message("One", { n: z.number() });
    const row = { n: 1, [Symbol("mark")]: true };
    const made = [new Table({ rows: [row] }), fromEnvelope({ Table: { rows: [row] } }, [Table])].map(
      ({ rows }) => rows[0],
    );
    const all = [...made, new One(row), fromEnvelope({ One: row }, [One])];
    row.n = 2;
    expect(all.map((each) => Reflect.ownKeys(each!).map((key) => [key, each!.n]))).toEqual(Array(4).fill([["n", 1]]));
  });

  test("a wide row is an ordinary object", () => {
    const row = { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6 };
    const shape = Object.fromEntries(Object.keys(row).map((key) => [key, z.number()]));
    const [held] = new (Message("Table", { rows: z.array(z.object(shape)) }))({ rows: [row] }).rows;
    expect(Object.getPrototypeOf(held)).toBe(Object.prototype);
    expect(Object.getOwnPropertyDescriptors(held)).toEqual(Object.getOwnPropertyDescriptors(row));
  });

  test("the app's checks, defaults and catches run as often as under zod, whatever the verdict", () => {
    let calls = 0;
    const count = <T>(value: T) => (calls++, value);
    for (const first of [
      z.number().check(z.refine(() => count(true))),
      z.optional(z.number()).check(z.superRefine(() => count(undefined))),
      z.number().check(z.overwrite(count)),
      z.stringFormat("counted", () => count(true)),
      z._default(z.number(), () => count(1)),
      z.catch(z.number(), () => count(1)),
    ]) {
      const row = z.object({ first, last: z.number() });
      for (const given of [{}, { first: 1 }, { first: "a" }]) {
        const [good, bad] = [1, "a"].map((last) => ({ ...given, last }));
        for (const [schema, input] of [
          [row, good],
          [row, bad],
          [z.object({ rows: z.array(row) }), { rows: [good, good, bad] }],
          [z.object({ either: z.union([row, z.object({ last: z.string() })]) }), { either: bad }],
        ] as const) {
          const Class: any = Message("Counted", schema as {});
          outcome(() => new Class(input));
          const counts = [() => z.safeParse(schema, input), () => new Class(input)].map((parse) => {
            calls = 0;
            outcome(parse);
            return calls;
          });
          expect(counts[1]).toBe(counts[0]);
        }
      }
    }
  });

  test("a field is read once, wherever on its object it is", () => {
    const Named = Message("Named", { name: z.string().check(z.minLength(1)) });
    const names = ["ada", ""];
    const changing = Object.defineProperty({ name: "" }, "name", { get: () => names.shift() });
    const inherited = Object.create({ name: "ada" });
    const made = [new Named(changing), new Named(inherited), fromEnvelope({ Named: inherited }, [Named])];
    expect(made.map((message) => ({ ...message }))).toEqual(Array(3).fill({ name: "ada" }));
  });

  test("a subclass's constructor cannot change the envelope", () => {
    class Doubled extends Message("Doubled", { n: z.number() }) {
      constructor(given: { n: number }) {
        super(Object.assign(given, { n: given.n * 2 }));
      }
    }
    expect(fromEnvelope({ Doubled: Object.freeze({ n: 1 }) }, [Doubled]).n).toBe(2);
  });

  test("a field under a symbol is kept beside a flat one", ({ skip }) => {
    skip(zodMinor === 1, "The oldest zod passes over a symbol in a shape");
    const key = Symbol("key");
    const Marked: any = Message("Marked", z.object({ [key]: z.string(), at: z.object({ x: z.number() }) }) as {});
    expect(new Marked({ [key]: "kept", at: { x: 1 } })[key]).toBe("kept");
  });

  test("a codec may use one long list for all that it encodes", () => {
    const scratch = Array.from({ length: 100 }, () => ({ n: 0 }));
    const spread = z.codec(z.array(z.object({ n: z.number() })), z.number(), {
      encode: (n) => scratch.map((row) => Object.assign(row, { n })),
      decode: (rows) => rows[0]!.n,
    });
    expect({ ...byClone(new (Message("Pair", { a: spread, b: spread }))({ a: 1, b: 2 })) }).toEqual({ a: 1, b: 2 });
  });
});
