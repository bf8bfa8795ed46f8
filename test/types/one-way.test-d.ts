import { type } from "arktype";
import { Failure, Message, oneWay, transfer, type AnyClass, type MessageClass, type Reply } from "postbus";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";
import { z as z3 } from "zod-3";
import * as mini from "zod/mini";

const words = oneWay(z.string().transform((text) => text.split(" ")));
const url = z.codec(z.string(), z.instanceof(URL), { encode: String, decode: (text) => new URL(text) });
const home = new URL("about:blank");

/** What a constructor takes for a field of this schema. */
declare function given<S>(
  schema: S,
): NonNullable<ConstructorParameters<MessageClass<"Box", { value: S }, {}>>[0]> extends { value?: infer T } ? T : never;

test("the constructor and with() take the input, and the instance holds the output", () => {
  class Search extends Message("Search", { words }) {}
  const search = new Search({ words: "a b" });
  expectTypeOf(Search).constructorParameters.toEqualTypeOf<[{ words: string }]>();
  expectTypeOf(search.words).toEqualTypeOf<string[]>();
  expectTypeOf(search.with({ words: "c" })).toEqualTypeOf<Search>();
  // @ts-expect-error: that is the output
  new Search({ words: ["a"] });
  // @ts-expect-error: that is the output
  search.with({ words: search.words });
  // @ts-expect-error: the field is required
  new Search({});
  // @ts-expect-error: it takes a schema
  oneWay((text: string) => text.split(" "));
});

test("the input is taken at any depth", () => {
  expectTypeOf(given(z.array(words))).toEqualTypeOf<string[]>();
  expectTypeOf(given(mini.array(mini.object({ words })))).toEqualTypeOf<{ words: string }[]>();
  expectTypeOf(given(z.record(z.string(), words))).toEqualTypeOf<Record<string, string>>();
  expectTypeOf(given(z.partialRecord(z.enum(["a"]), words))).toEqualTypeOf<{ a?: string }>();
  expectTypeOf(given(z.map(words, words))).toEqualTypeOf<Map<string, string>>();
  expectTypeOf(given(z.set(words))).toEqualTypeOf<Set<string>>();
  expectTypeOf(given(z.tuple([words, words.optional()]))).toEqualTypeOf<[string, (string | undefined)?]>();
  expectTypeOf(given(z.tuple([z.number()], words))).toEqualTypeOf<[number, ...string[]]>();
  expectTypeOf(given(z.union([words, z.number()]))).toEqualTypeOf<string | number>();
  expectTypeOf(given(z.lazy(() => words))).toEqualTypeOf<string>();
  expectTypeOf(given(z.array(words).readonly())).toExtend<readonly string[]>();
  expectTypeOf(given(z.catch(words, []))).toEqualTypeOf<string>();
  expectTypeOf(given(z.array(z._default(words, [])))).toEqualTypeOf<(string | undefined)[]>();
  expectTypeOf(given(z.pipe(words, z.array(z.string())))).toEqualTypeOf<string>();
  expectTypeOf(given(z.object({}).catchall(words))["any"]).toEqualTypeOf<string | undefined>();
  expectTypeOf(given(transfer(words))).toEqualTypeOf<string>();
  expectTypeOf(given(z.object({ words }).and(z.object({ url })))).toExtend<{ words: string; url: URL }>();
});

test("a codec beside it is given decoded, and one inside it encoded", () => {
  class Page extends Message("Page", {
    links: z.array(z.object({ url, words, rank: z.number().default(0) })),
    inside: oneWay(z.object({ url })).optional(),
  }) {}
  const page = new Page({ links: [{ url: home, words: "a" }], inside: { url: "about:blank" } });
  expectTypeOf(page.links).toEqualTypeOf<{ url: URL; words: string[]; rank: number }[]>();
  expectTypeOf(page.inside).toEqualTypeOf<{ url: URL } | undefined>();
  // @ts-expect-error: a string is the codec's wire form
  page.with({ links: [{ url: "about:blank", words: "a" }] });
  // @ts-expect-error: a list is the output
  page.with({ links: [{ url: home, words: ["a"] }] });
  // @ts-expect-error: inside a oneWay(), all is input
  page.with({ inside: { url: home } });
});

test("a key may be left out when the schema takes that", () => {
  class Form extends Message("Form", {
    a: words.optional(),
    b: words.nullable(),
    c: words.nullable().optional(),
    d: oneWay(z.string().default("1").transform(Number)),
    e: oneWay(z.string().transform(Number).optional()),
    f: oneWay(v.optional(v.string(), "x")),
  }) {}
  const form = new Form({ b: null });
  expectTypeOf(form.a).toEqualTypeOf<string[] | undefined>();
  expectTypeOf(form.b).toEqualTypeOf<string[] | null>();
  expectTypeOf(form.c).toEqualTypeOf<string[] | null | undefined>();
  expectTypeOf(form.d).toEqualTypeOf<number>();
  expectTypeOf(form.e).toEqualTypeOf<number | undefined>();
  expectTypeOf(form.f).toEqualTypeOf<string>();
  form.with({ a: "a", b: "b", c: null, d: "2", e: "3", f: undefined });
  // @ts-expect-error: nullable is not optional
  new Form({});
});

test("a Standard Schema gives its own types", () => {
  class Counts extends Message("Counts", {
    valibot: oneWay(v.pipe(v.string(), v.transform(Number))),
    arktype: oneWay(type("string.numeric.parse")),
    zod3: oneWay(z3.string().transform(Number)),
  }) {}
  const counts = new Counts({ valibot: "1", arktype: "2", zod3: "3" });
  expectTypeOf(Counts).constructorParameters.toEqualTypeOf<[{ valibot: string; arktype: string; zod3: string }]>();
  expectTypeOf([counts.valibot, counts.arktype, counts.zod3]).toEqualTypeOf<number[]>();
});

test("it goes around a whole class", () => {
  const span = z.object({ from: z.number(), to: z.number() }).transform(({ from, to }) => ({ length: to - from }));
  class Span extends Message("Span", oneWay(span)) {}
  class Measure extends Message("Measure", oneWay(v.object({ of: v.optional(v.string()) })), { reply: Span }) {}
  class Late extends Failure("Late", oneWay(type({ by: "string.numeric.parse" }))) {}
  const made = new Span({ from: 1, to: 3 });
  expectTypeOf(made.with({ to: 4 }).length).toEqualTypeOf<number>();
  expectTypeOf(new Measure().of).toEqualTypeOf<string | undefined>();
  expectTypeOf(new Late({ by: "1" }).by).toEqualTypeOf<number>();
  expectTypeOf<Reply<Measure>>().toEqualTypeOf<Span>();
  expectTypeOf(Span).toExtend<AnyClass>();
  // @ts-expect-error: that is the output
  new Span({ length: 2 });
  // @ts-expect-error: that is the output
  made.with({ length: 2 });
  // @ts-expect-error: the instance has only the output
  void made.from;
  // @ts-expect-error: fields are read-only
  made.length = 1;
  // @ts-expect-error: a reserved field name
  Message("Odd", oneWay(z.string().transform((text) => ({ equals: text }))));
  // @ts-expect-error: an Error has a stack of its own
  Failure("Odd", oneWay(z.object({ stack: z.string() })));
});

test("a class or a schema with a oneWay() may contain itself", () => {
  class Tree extends Message("Tree", {
    words,
    get kids() {
      return z.array(z.object({ tree: Tree.schema(), words }));
    },
  }) {}
  const folder = z.object({
    words,
    url,
    get folders() {
      return z.array(folder);
    },
  });
  class Disk extends Message("Disk", { folder, notes: z.object({ words, json: z.json() }).optional() }) {}
  const tree = new Tree({ words: "a", kids: [{ tree: new Tree({ words: "b", kids: [] }), words: "c" }] });
  const disk = new Disk({ folder: { words: "a", url: home, folders: [{ words: "b", url: home, folders: [] }] } });
  expectTypeOf(tree.kids[0]!.tree.words).toEqualTypeOf<string[]>();
  expectTypeOf(disk.folder.folders[0]!.words).toEqualTypeOf<string[]>();
  // @ts-expect-error: that is the output
  disk.with({ folder: { words: "a", url: home, folders: [{ words: ["b"], url: home, folders: [] }] } });
});
