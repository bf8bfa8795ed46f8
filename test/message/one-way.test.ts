// The rules of oneWay(), with each library that it takes.
import { type } from "arktype";
import { Failure, fromEnvelope, fromJSON, Message, oneWay, toEnvelope, toJSONSchema } from "postbus";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { z as z3 } from "zod-3";
import * as mini from "zod/mini";
import { validatorFor } from "./ajv.js";
import { byBus, linked } from "./buses.js";
import { byClone, byJSON, flavours, refusal } from "./support.js";

type Split = (text: string) => string[];
type Standard<In, Out> = { "~standard": { validate: any; types?: { input: In; output: Out } | undefined } };

interface Library {
  library: string;
  words(split: Split): Standard<string, string[]>;
  /** An object of a list of texts and a number with a default, which gives an object of other keys. */
  query(split: Split): Standard<{ texts: string[]; page?: number | undefined }, { words: string[]; skip: number }>;
}

const reshape = (split: Split) => (fields: { texts: string[]; page: number }) => ({
  words: split(fields.texts.join(" ")),
  skip: 10 * fields.page,
});

const libraries: Library[] = [
  {
    library: "zod",
    words: (split) => z.string().transform(split),
    query: (split) => z.object({ texts: z.array(z.string()), page: z.number().default(1) }).transform(reshape(split)),
  },
  {
    library: "zod/mini",
    words: (split) => mini.pipe(mini.string(), mini.transform(split)),
    query: (split) =>
      mini.pipe(
        mini.object({ texts: mini.array(mini.string()), page: mini._default(mini.number(), 1) }),
        mini.transform(reshape(split)),
      ),
  },
  {
    library: "zod 3",
    words: (split) => z3.string().transform(split),
    query: (split) =>
      z3.object({ texts: z3.array(z3.string()), page: z3.number().default(1) }).transform(reshape(split)),
  },
  {
    library: "valibot",
    words: (split) => v.pipe(v.string(), v.transform(split)),
    query: (split) =>
      v.pipe(v.object({ texts: v.array(v.string()), page: v.optional(v.number(), 1) }), v.transform(reshape(split))),
  },
  {
    library: "arktype",
    words: (split) => type("string").pipe((text) => split(text)),
    query: (split) => type({ texts: "string[]", page: "number = 1" }).pipe((fields) => reshape(split)(fields)),
  },
];

describe.each(libraries)("with $library", (library) => {
  function declare() {
    const runs: string[] = [];
    const split: Split = (text) => (runs.push(text), text.split(" "));
    const [words, query] = [oneWay(library.words(split)), oneWay(library.query(split))];
    class Search extends Message("Search", { words, also: words.optional(), n: z.number().default(0) }) {}
    class Query extends Message("Query", query) {}
    return { runs, words, query, Search, Query };
  }

  test("the instance holds the output, and the input travels", () => {
    const { Search } = declare();
    const search = new Search({ words: "a b" });
    expect({ ...search }).toStrictEqual({ words: ["a", "b"], n: 0 });
    expect(toEnvelope(search)).toStrictEqual({ Search: { words: "a b", n: 0 } });
    expect(JSON.stringify(search)).toBe('{"Search":{"words":"a b","n":0}}');
    expect(String(search)).toBe('Search(words=["a", "b"], n=0)');
    expect(validatorFor(toJSONSchema([Search]))(search.toJSON())).toEqual([]);
  });

  test.each([
    ["a clone", byClone],
    ["JSON", byJSON],
    ["a bus", byBus],
    ["a guarded link", (message: any) => byBus(message, { guarded: true })],
    ["a text link", (message: any) => byBus(message, { json: true })],
  ])("each side of %s runs the schema once, also when a received message is sent on", async (_, send) => {
    const { runs, Search, Query } = declare();
    for (const make of [() => new Search({ words: "a b" }), () => new Query({ texts: ["a", "b"] })]) {
      runs.length = 0;
      const sent = make();
      const received = await send(sent);
      expect(runs).toEqual(["a b", "a b"]);
      const again = await send(received);
      expect(runs).toEqual(["a b", "a b", "a b"]);
      expect([received, again]).toStrictEqual([sent, sent]);
      expect(sent.equals(again)).toBe(true);
    }
  });

  test("around a whole class, the instance has the keys of the output, and with() takes those of the input", () => {
    const { Query } = declare();
    const query = new Query({ texts: ["a b"] });
    expect({ ...query }).toStrictEqual({ words: ["a", "b"], skip: 10 });
    expect(query.toJSON()).toStrictEqual({ Query: { texts: ["a b"] } });
    expect({ ...byJSON(query).with({ page: 3 }) }).toStrictEqual({ words: ["a", "b"], skip: 30 });
    expect(query.equals(query.with({ page: 2 }))).toBe(false);
    expect(validatorFor(toJSONSchema([Query]))(query.toJSON())).toEqual([]);
  });

  test("with() keeps the inputs of the fields that it does not change, and runs only the others", () => {
    const { runs, Search } = declare();
    const search = byClone(new Search({ words: "a b", also: "c" }));
    runs.length = 0;
    const changed = search.with({ n: 1 }).with({ also: "d e" });
    expect(runs).toEqual(["d e"]);
    expect({ ...changed }).toStrictEqual({ words: ["a", "b"], also: ["d", "e"], n: 1 });
    expect(toEnvelope(changed)).toStrictEqual({ Search: { words: "a b", also: "d e", n: 1 } });
    expect(toEnvelope(search)).toStrictEqual({ Search: { words: "a b", also: "c", n: 0 } });
    expect(refusal(() => search.with({ words: search.words as never })).issues).toMatchObject([{ path: ["words"] }]);
  });

  test("what travels is a private copy of the input", () => {
    const { query, Query } = declare();
    const input = { texts: ["a"] };
    const messages = [new Query(input), new (Message("Box", { query }))({ query: input })];
    input.texts.push("later");
    (toEnvelope(messages[0]!).Query as typeof input).texts.push("later");
    expect(messages.map(toEnvelope)).toStrictEqual([{ Query: { texts: ["a"] } }, { Box: { query: { texts: ["a"] } } }]);
  });

  test("its issues have their paths, in a constructor and at a receiver", () => {
    const { query, Query } = declare();
    const Box = Message("Box", { list: z.array(query), whole: Query.schema().optional() });
    const bad = { texts: ["a", 1] };
    const paths = (action: () => unknown) => refusal(action).issues!.map(({ path }) => path.join("."));
    expect(paths(() => new Query(bad as never))).toEqual(["texts.1"]);
    expect(paths(() => new Box({ list: [{ texts: [] }, bad as never] }))).toEqual(["list.1.texts.1"]);
    expect(paths(() => fromEnvelope({ Box: { list: [bad], whole: bad } }, [Box]))).toEqual([
      "list.0.texts.1",
      "whole.texts.1",
    ]);
    expect(refusal(() => fromJSON({ Query: bad }, [Query])).message).toMatch(/^Invalid Query: texts\[1\]: .*string/);
  });

  test("a missing key is refused, unless the field is optional", () => {
    const { Search, words } = declare();
    expect(refusal(() => new Search({} as never)).issues).toMatchObject([{ path: ["words"] }]);
    const Box = Message("Box", { a: words.nullable(), b: words.nullable().optional() });
    for (const send of [byClone, byJSON]) expect({ ...send(new Box({ a: null })) }).toStrictEqual({ a: null });
  });

  test("a failure holds the output, and reaches the caller as itself", async () => {
    const { words, query } = declare();
    class Unknown extends Failure("Unknown", { message: z.string(), words }) {}
    class Whole extends Failure("Whole", query) {}
    class Look extends Message("Look", { whole: z.boolean() }, { throws: [Unknown, Whole] }) {}
    const { near, far } = linked([Look]);
    far.handle(Look, ({ whole }) => {
      throw whole ? new Whole({ texts: ["c"] }) : new Unknown({ message: "No such words", words: "a b" });
    });
    const [field, whole] = await Promise.all(
      [false, true].map((whole) => near.request(new Look({ whole })).catch((e) => e)),
    );
    expect([field instanceof Unknown, whole instanceof Whole]).toEqual([true, true]);
    expect([field.message, field.words, whole.words]).toEqual(["No such words", ["a", "b"], ["c"]]);
  });
});

test("another library's default fills a missing key at both ends", () => {
  const Page = Message("Page", { a: oneWay(v.optional(v.number(), 1)), b: oneWay(z3.number().default(2)) });
  for (const send of [byClone, byJSON]) expect({ ...send(new Page()) }).toStrictEqual({ a: 1, b: 2 });
});

test("another library's schema is a TypeError without oneWay(), and so is anything else with it", () => {
  for (const fields of [{ a: v.string() }, { a: type("string") }, { a: z3.string() }, v.object({}), z3.object({})]) {
    expect(() => Message("Box", fields as {})).toThrow(/wrap another library's schema in oneWay\(\)/);
  }
  expect(() => oneWay({} as never)).toThrow(TypeError);
});

test.each<[string, any]>([
  ["zod", z.string().transform(async (text) => text)],
  ["zod, behind z.lazy()", z.lazy(() => z.string().refine(async () => true))],
  ["zod, from a function that is not marked async", z.string().transform((text) => Promise.resolve(text))],
  ["zod 3", z3.string().refine(async () => true)],
  [
    "valibot",
    v.pipeAsync(
      v.string(),
      v.checkAsync(async () => true),
    ),
  ],
])("an async schema of %s is a TypeError", (_, schema) => {
  const make = () => new (Message("Box", { value: oneWay(schema) }))({ value: "a" });
  expect(make).toThrow(TypeError);
  expect(make).toThrow(/async check/);
});

describe.each(flavours)("with $flavour", ({ z }) => {
  const length = z.pipe(
    z.string(),
    z.transform((text) => text.length),
  );

  test("a bare transform is a TypeError that names the field and points to oneWay()", () => {
    const preprocess = z.pipe(z.transform(String), z.string());
    for (const schema of [length, preprocess]) {
      expect(() => Message("Box", { a: schema })).toThrow(/^Box: in a, .*oneWay\(\)/);
      expect(() => new (Message("Box", { a: z.array(z.object({ b: schema })) }))({ a: [] })).toThrow(/in a\.b, /);
      expect(() => new (Message("Box", { a: z.lazy(() => schema) }))({ a: "" } as never)).toThrow(/in a, .*oneWay\(\)/);
    }
  });

  test("a codec or a record's key that holds a oneWay() is a TypeError", () => {
    const same = { encode: (value: any) => value, decode: (value: any) => value };
    const field: any = oneWay(length);
    for (const a of [z.codec(field, z.any(), same), z.codec(z.any(), z.array(field), same), z.record(field, z.any())]) {
      expect(() => new (Message("Box", { a }))({ a: "" } as never)).toThrow(/^Box: in a, .*oneWay\(\)/);
    }
  });

  test("a transform that throws, or adds an issue, makes the message invalid", () => {
    const json = z.pipe(
      z.string(),
      z.transform((text): unknown => JSON.parse(text)),
    );
    const Box = Message("Box", { value: oneWay(z.pipe(json, z.number())) });
    expect(refusal(() => new Box({ value: "{" }))).toMatchObject({ code: "invalid", cause: expect.any(SyntaxError) });
    expect(refusal(() => fromEnvelope({ Box: { value: "[]" } }, [Box])).issues).toMatchObject([{ path: ["value"] }]);
  });

  test("around a whole class, it must give an object without a reserved key", () => {
    const Any = Message(
      "Any",
      oneWay(
        z.pipe(
          z.string(),
          z.transform((text): object => JSON.parse(text)),
        ),
      ),
    );
    expect({ ...byJSON(new Any('{"a":1}')) }).toEqual({ a: 1 });
    expect(() => new Any("{}").with({} as never)).toThrow(/needs an input that has fields/);
    expect(refusal(() => new Any("[]")).message).toMatch(/must give a plain object/);
    for (const key of ["with", "then", "__proto__"]) {
      expect(refusal(() => fromEnvelope({ Any: `{"${key}":{}}` }, [Any])).issues).toMatchObject([{ path: [key] }]);
    }
  });

  test("JSON Schema describes the input", () => {
    const Box = Message("Box", { a: oneWay(length), b: oneWay(z.optional(length)), c: oneWay(v.string()) });
    expect(toJSONSchema([Box]).$defs).toEqual({
      Box: { type: "object", properties: { a: { type: "string" }, b: { type: "string" }, c: {} }, required: ["a"] },
    });
  });

  test("zod itself parses with it", () => {
    expect(z.parse(z.object({ a: oneWay(length), b: oneWay(v.optional(v.number(), 1)) }), { a: "ab" })).toEqual({
      a: 2,
      b: 1,
    });
  });
});
