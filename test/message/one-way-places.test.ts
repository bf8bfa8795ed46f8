// oneWay() among everything else that a class can declare.
import { observable } from "mobx";
import { fromEnvelope, Message, oneOf, oneWay, toEnvelope, toJSONSchema, transfer } from "postbus";
import { describe, expect, test } from "vitest";
import { reactive } from "vue";
import * as classic from "zod";
import { validatorFor } from "./ajv.js";
import { byBus } from "./buses.js";
import { byClone, byJSON, Complex, complexCodec, flavours, refusal } from "./support.js";

describe.each(flavours)("with $flavour", ({ z }) => {
  let runs = 0;
  const via = <Out>(schema: any, convert: (input: any) => Out) =>
    oneWay(
      z.pipe(
        schema as ReturnType<typeof z.any>,
        z.transform((input) => (runs++, convert(input))),
      ),
    );
  const words = via(z.string(), (text: string) => text.split(" "));
  const length = via(z.string(), (text: string) => text.length);
  const next = via(z.number(), (n: number) => n + 1);
  const blank = via(z.string(), (text: string) => text || undefined);
  const sized = via(z.string(), (text: string) => ({ n: text.length, text }));
  const { codec } = complexCodec(z);
  const tagged = (is: string, value: any) => z.object({ is: z.literal(is), value });
  const tree: any = z.union([length, z.array(z.lazy(() => tree))]);
  const many = Array.from({ length: 300 }, (_, at) => String(at));
  const bytes = Uint8Array.of(1, 2);

  // Each row has a schema, what is given, what is held, and what travels if that is not what is given.
  const rows: [string, any, unknown, unknown, unknown?][] = [
    ["a list of equal outputs", z.array(length), ["ab", "cd", "e"], [2, 2, 1]],
    ["a list that is long enough for a tape", z.array(length), many, many.map((text) => text.length)],
    ["a list whose outputs are also inputs", z.array(next), [1, 2, 3], [2, 3, 4]],
    ["a tuple", z.tuple([words, z.number()], length), ["a b", 1, "cd"], [["a", "b"], 1, 2]],
    ["a record", z.record(z.string(), length), { b: "ab", 1: "cd" }, { b: 2, 1: 2 }],
    [
      "the other keys of an object",
      classic.object({ a: length }).catchall(length),
      { b: "ab", a: "cd" },
      { a: 2, b: 2 },
    ],
    ["a map's keys and values", z.map(length, words), new Map([["ab", "c d"]]), new Map([[2, ["c", "d"]]])],
    ["a set", z.set(words), new Set(["a", "b"]), new Set([["a"], ["b"]])],
    ["a set that it makes smaller", z.set(length), new Set(["a", "b"]), new Set([1]), new Set(["a"])],
    ["a union", z.array(z.union([z.boolean(), length, next])), [true, "ab", 1], [true, 2, 2]],
    [
      "a union whose first option would take its output",
      z.union([z.object({ n: z.number() }), sized]),
      "a",
      { n: 1, text: "a" },
    ],
    [
      "an option whose output fits an earlier one",
      z.union([z.object({ n: z.number() }), z.object({ n: length, more: z.boolean() })]),
      { n: "ab", more: true },
      { n: 2, more: true },
    ],
    [
      "a discriminated union",
      z.discriminatedUnion("is", [tagged("a", length), tagged("b", words)]),
      { is: "b", value: "c" },
      { is: "b", value: ["c"] },
    ],
    [
      "a discriminator",
      z.discriminatedUnion("is", [tagged("a", length), z.object({ is: via(z.literal("b"), () => "a") })]),
      { is: "b" },
      { is: "a" },
    ],
    ["a recursive union", tree, ["ab", ["cd", ["e"]]], [2, [2, [1]]]],
    [
      "an intersection",
      z.intersection(z.object({ words }), z.object({ length })),
      { words: "a", length: "b" },
      { words: ["a"], length: 1 },
    ],
    [
      "a side of an intersection",
      z.intersection(
        via(z.object({ a: z.string() }), ({ a }) => ({ b: a })),
        z.object({ c: z.number() }),
      ),
      { a: "x", c: 1 },
      { b: "x", c: 1 },
    ],
    ["a pipe", z.pipe(words, z.array(z.string())), "a b", ["a", "b"]],
    ["a read-only field", z.readonly(words), "a b", ["a", "b"]],
    ["a default that is not used", z._default(words, ["x"]), "a", ["a"]],
    ["a default", z._default(words, ["x"]), undefined, ["x"]],
    ["a default around an object", z._default(z.object({ words }), { words: ["x"] }), undefined, { words: ["x"] }],
    ["a default for an output of undefined", z._default(blank, "x"), "", "x"],
    ["a prefault", z.prefault(words, "a b"), undefined, ["a", "b"], "a b"],
    ["a catch that is not used", z.catch(words, ["x"]), "a", ["a"]],
    ["a catch", z.catch(words, ["x"]), 1, ["x"]],
    ["a catch inside it", oneWay(z.catch(z.string(), "x")), 1, "x"],
    ["an output of undefined", blank, "", undefined],
    [
      "an object with a codec",
      z.object({ words, codec }),
      { words: "a", codec: new Complex(1, 2) },
      { words: ["a"], codec: new Complex(1, 2) },
      { words: "a", codec: [1, 2] },
    ],
    ["a codec inside it", oneWay(z.object({ codec })), { codec: [1, 2] }, { codec: new Complex(1, 2) }],
    ["another oneWay() inside it", via(z.array(length), (all: number[]) => all.join()), ["a", "bc"], "1,2"],
    [
      "a date, a bigint and bytes as input",
      via(z.tuple([z.date(), z.bigint(), z.instanceof(Uint8Array)]), ([date, n, all]) => [
        +date,
        Number(n),
        all.length,
      ]),
      [new Date(5), 6n, bytes],
      [5, 6, 2],
    ],
    ["an output that cannot be cloned", via(z.number(), (n: number) => new Complex(n, 0)), 1, new Complex(1, 0)],
    ["a pipe that coerces", oneWay(z.pipe(z.string(), z.coerce.number())), "5", 5],
    [
      "a key that its input does not declare",
      via(z.object({ a: z.number() }), ({ a }) => a),
      { a: 1, secret: 2 },
      1,
      { a: 1 },
    ],
  ];

  test.each(rows)(
    "%s: both ends hold the output, and with() keeps the input",
    async (_, schema, given, held, wire = given) => {
      const Box: any = Message("Box", { value: schema, n: z.number() });
      runs = 0;
      const box = new Box({ value: given, n: 0 });
      const once = runs;
      const changed = box.with({ n: 1 });
      for (const each of [box, changed]) {
        expect(each.value).toStrictEqual(held);
        expect((toEnvelope(each).Box as any).value).toStrictEqual(wire);
      }
      const json = changed.toJSON();
      expect(runs).toBe(once);
      expect(validatorFor(toJSONSchema([Box]))(json)).toEqual([]);

      for (const send of [byClone, byJSON, byBus]) {
        runs = 0;
        const received = await send(changed);
        expect(received.value).toStrictEqual(held);
        expect(toEnvelope(received.with({ n: 1 }))).toStrictEqual(toEnvelope(changed));
        expect(runs).toBeLessThanOrEqual(once);
      }
    },
  );

  test("fields with equal outputs keep their own inputs through with()", () => {
    const Three = Message("Three", { a: length, b: length, c: length });
    const three = new Three({ a: "aa", b: "bb", c: "cc" });
    expect(toEnvelope(three.with({ a: "x" }))).toEqual({ Three: { a: "x", b: "bb", c: "cc" } });
    expect(toEnvelope(three.with({ b: "yy" }).with({ a: "zz" }))).toEqual({ Three: { a: "zz", b: "yy", c: "cc" } });
  });

  test("with() takes a value as input even if it equals the old output", () => {
    const count = new (Message("Count", { next }))({ next: 1 });
    expect(count.with({ next: count.next }).next).toBe(3);
  });

  test("a check around it sees the output", () => {
    const Range = Message("Range", z.object({ a: length, b: length }).check(z.refine(({ a, b }) => a < b)));
    const range = byClone(new Range({ a: "z", b: "aa" }));
    expect(refusal(() => range.with({ a: "aaa" })).code).toBe("invalid");
  });

  test("a value that an earlier oneWay() of its union would take is refused when it is sent", () => {
    const text = z.codec(z.string(), z.date(), { encode: (date) => date.toJSON(), decode: (iso) => new Date(iso) });
    for (const [options, value] of [
      [[words, text], new Date(0)],
      [[text, words], "2020-01-01"],
    ] as const) {
      const box = new (Message("Box", { value: z.union(options) }))({ value });
      expect(refusal(() => toEnvelope(box)).message).toMatch(/^Box\.value .*earlier option/);
    }
  });

  test("nested classes keep their own inputs, wherever they are", async () => {
    class Field extends Message("Field", { length }) {}
    class Whole extends Message(
      "Whole",
      via(z.object({ text: z.string() }), ({ text }) => ({ size: text.length })),
    ) {}
    class Outer extends Message("Outer", {
      length,
      field: Field.schema(),
      whole: Whole.schema(),
      any: z.array(oneOf(Field, Whole)),
      inside: via(z.array(oneOf(Field, Whole)), (all: unknown[]) => ({ all })),
      either: z.union([z.number(), Whole.schema()]),
    }) {}
    const [field, whole] = [new Field({ length: "b" }), new Whole({ text: "c" })];
    const outer = new Outer({ length: "a", field, whole, any: [whole, field], inside: [field, whole], either: whole });
    const [Field_, Whole_] = [{ length: "b" }, { text: "c" }];
    const wire = {
      length: "a",
      field: Field_,
      whole: Whole_,
      any: [{ Whole: Whole_ }, { Field: Field_ }],
      inside: [{ Field: Field_ }, { Whole: Whole_ }],
      either: Whole_,
    };
    for (const each of [outer, outer.with({}), byClone(outer), byJSON(outer), await byBus(outer)]) {
      expect(each).toStrictEqual(outer);
      expect(toEnvelope(each)).toStrictEqual({ Outer: wire });
    }
  });

  test("transfer() moves the input, from around it or inside it, and without it the bytes are a copy", async () => {
    const view = z.instanceof(Uint8Array);
    const first = (all: Uint8Array) => all[0];
    const Box = Message("Box", { a: transfer(via(view, first)), b: via(transfer(view), first), c: via(view, first) });
    const [a, b, c] = [Uint8Array.of(1), Uint8Array.of(2), Uint8Array.of(3)];
    const box = new Box({ a, b, c });
    c[0] = 9;
    expect({ ...(await byBus(box)) }).toEqual({ a: 1, b: 2, c: 3 });
    expect([a.length, b.length, c.length]).toEqual([0, 0, 1]);
  });

  test.each<[string, <T extends object>(value: T) => any]>([
    ["Vue", reactive],
    ["MobX", observable],
  ])("%s state can be its input, and can hold the message", async (_, wrap) => {
    const input = z.object({ tags: z.array(z.string()), seen: z.map(z.string(), z.set(z.number())) });
    const Box = Message("Box", { n: z.number(), list: z.array(words), value: via(input, ({ tags }) => ({ tags })) });
    const value = { tags: ["a"], seen: new Map([["a", new Set([1])]]) };
    const { box } = wrap({ box: new Box({ n: 0, list: ["a b"], value: wrap(structuredClone(value)) }) });
    for (const each of [box, box.with({ n: 0 })]) {
      expect(toEnvelope(await byBus(each))).toStrictEqual({ Box: { n: 0, list: ["a b"], value } });
    }
  });

  test("a subclass's constructor may pass its fields on, copy them, or change one", () => {
    type Fields = { words: string; by?: string };
    const Base = Message("Base", { words, by: z.optional(length) });
    class Passes extends Base {
      readonly first: string | undefined;
      constructor(fields: Fields) {
        super(fields);
        this.first = this.words[0];
      }
    }
    class Changes extends Base {
      constructor(fields: Fields) {
        super({ ...fields, by: "ada" });
      }
    }
    class Copies extends Message(
      "Copies",
      via(z.object({ text: z.string() }), ({ text }) => ({ size: text.length })),
    ) {
      constructor(fields: { text: string }) {
        super({ ...fields });
      }
    }
    const passes = byClone(new Passes({ words: "a b" })).with({ by: "x" });
    expect({ ...passes }).toEqual({ words: ["a", "b"], by: 1, first: "a" });
    expect(toEnvelope(byClone(new Changes({ words: "a b" })).with({}))).toEqual({ Base: { words: "a b", by: "ada" } });
    expect(toEnvelope(byClone(new Copies({ text: "ab" })).with({}))).toEqual({ Copies: { text: "ab" } });
  });

  test("an output that was replaced is refused when it is sent, since it has no input", () => {
    const box = new (Message("Box", { list: z.array(words) }))({ list: ["a"] });
    box.list.push(["b"]);
    expect(refusal(() => toEnvelope(box))).toMatchObject({ code: "unserializable", message: /Box\.list\[1\]/ });
    expect(refusal(() => box.with({})).issues).toMatchObject([{ path: ["list", 1] }]);
  });

  test("a transform that changes what it is given does not change what travels", async () => {
    const Box = Message("Box", { value: via(z.any(), (list: number[]) => list.pop()) });
    const received = await byBus(new Box({ value: [1, 2] }));
    expect([received.value, toEnvelope(received)]).toEqual([2, { Box: { value: [1, 2] } }]);
  });

  test("an input that cannot be sent is refused with its path", () => {
    const Box = Message("Box", { value: via(z.object({ at: z.instanceof(Complex) }), ({ at }) => at.re) });
    expect(refusal(() => toEnvelope(new Box({ value: { at: new Complex(1, 2) } }))).message).toMatch(
      /^Box\.value\.at /,
    );
  });
});

test("z.preprocess() gets its input whole, and a missing key too", () => {
  const Box = Message("Box", { n: oneWay(classic.preprocess((input: any) => input?.count ?? 0, classic.number())) });
  for (const send of [byClone, byJSON]) {
    expect([send(new Box({ n: { count: 2 } })).n, send(new Box({ n: undefined })).n]).toEqual([2, 0]);
  }
  expect(fromEnvelope({ Box: { n: null } }, [Box]).n).toBe(0);
});
