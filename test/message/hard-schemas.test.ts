// Schemas that are easy to get wrong: those without an end, those that backtrack, and those that differ by direction.
import { fromEnvelope, fromJSON, Message, oneWay, toEnvelope } from "postbus";
import { describe, expect, test } from "vitest";
import * as classic from "zod";
import { byBus } from "./buses.js";
import { byClone, byJSON, flavours, refusal, zodMinor } from "./support.js";

const nest = <T>(depth: number, innermost: T, wrap: (inner: T) => T): T =>
  Array.from({ length: depth }).reduce<T>(wrap, innermost);

describe.each(flavours)("with $flavour", ({ z }) => {
  const boxOf = (value: unknown): any => Message("Box", { value });
  const digits = (text: any) => z.codec(text, z.number(), { encode: String, decode: Number });

  describe("a schema that makes a fresh one at each level", () => {
    let made = 0;
    const node = (children: any): any => (made++, z.object({ at: z.optional(z.date()), children }));
    const byName = (): any => node(z.array(z.lazy(byName)));
    const byArrow = (): any => node(z.array(z.lazy(() => byArrow())));
    const byGetter = (): any => {
      made++;
      return z.object({
        at: z.optional(z.date()),
        get children() {
          return z.array(byGetter());
        },
      });
    };
    const inUnion = (): any =>
      z.union([z.null(), z.object({ other: z.lazy(() => inUnion()) }), node(z.array(z.lazy(() => inUnion())))]);
    const inOneWay = () => oneWay(byArrow());

    test.each(Object.entries({ byName, byArrow, byGetter, inUnion, inOneWay }))("works %s", async (_, make) => {
      made = 0;
      const Box = boxOf(make());
      const tree = (at: unknown) =>
        nest<any>(20, { at, children: [] }, (inner) => ({ children: [inner, inner.children[1] ?? { children: [] }] }));
      const box = new Box({ value: tree(new Date(0)) });
      for (const send of [byClone, byJSON, byBus]) expect((await send(box)).value).toEqual(tree(new Date(0)));
      expect(refusal(() => new Box({ value: tree(1) })).code).toBe("invalid");
      expect(made).toBeLessThan(2000);
    });

    test("has its codecs encoded and its transforms refused at any depth", () => {
      const counted = (): any => z.object({ n: digits(z.string()), next: z.optional(z.lazy(() => counted())) });
      const chain = (n: unknown) => nest<object>(20, { n }, (next) => ({ n, next }));
      expect(toEnvelope(new (boxOf(counted()))({ value: chain(1) }))).toEqual({ Box: { value: chain("1") } });

      const late = (depth: number): any =>
        z.object({ next: depth ? z.lazy(() => late(depth - 1)) : z.pipe(z.any(), z.transform(String)) });
      expect(() => new (boxOf(late(20)))({ value: nest<object>(21, {}, (next) => ({ next })) })).toThrow(/oneWay\(\)/);
    });
  });

  describe.each([
    ["a literal", (name: string) => ({ op: z.literal(name) }), { op: "abs" }],
    ["a required key", (name: string) => ({ [name]: z.string() }), { abs: "" }],
    ["the type of a key", (name: string) => ({ op: name === "abs" ? z.string() : z.number() }), { op: "abs" }],
    ["a refinement", (name: string) => ({ op: z.string().check(z.refine((op) => op === name)) }), { op: "abs" }],
  ])("a recursive union whose options differ by %s, after the recursive field", (_, tag, tagged) => {
    const DEPTH = 30;

    test.each(["classes", "objects", "objects with a codec", "objects in a oneWay()"])(
      "of %s takes linear work",
      async (kind) => {
        let calls = 0;
        // It stops a walk that would never end. A walk of each level's whole subtree stays below this.
        const count = () => ++calls < 4 * DEPTH ** 2 || expect.fail("The work is exponential.");
        const number = z.number().check(z.refine(count));
        const counter = kind.endsWith("codec")
          ? z.codec(z.number(), number, { encode: (n) => (count(), n), decode: (n) => n })
          : number;
        const of: any = z.lazy(() => z.union([z.number(), ...options]));
        const [neg, abs] = ["neg", "abs"].map((name) => ({ counter, of, ...tag(name) }));
        const [Neg, Abs]: any[] = [Message("Neg", neg), Message("Abs", abs)];
        const options = kind === "classes" ? [Neg.schema(), Abs.schema()] : [z.object(neg), z.object(abs)];
        const Box = boxOf(kind.endsWith("oneWay()") ? oneWay(of) : of);

        const level = (inner: unknown) => ({ counter: 1, of: inner, ...tagged });
        const [valid, invalid] = [1, "one"].map((leaf) => ({ Box: { value: nest<unknown>(DEPTH, leaf, level) } }));
        const held = nest<unknown>(DEPTH, 1, (inner) => (kind === "classes" ? new Abs(level(inner)) : level(inner)));
        const counted = <T>(step: () => T, most: number): T => {
          calls = 0;
          const result = step();
          expect(calls).toBeLessThanOrEqual(most * DEPTH);
          return result;
        };

        // Once for each option at each level.
        const box = counted(() => new Box({ value: held }), 2);
        expect(counted(() => fromEnvelope(valid, [Box]), 2)).toEqual(box);
        expect(counted(() => fromJSON(valid, [Box]), 2)).toEqual(box);
        // To word a refusal, zod also hears the options that were passed over.
        counted(
          () => expect(refusal(() => fromEnvelope(invalid, [Box])).issues).toMatchObject([{ path: ["value"] }]),
          4,
        );
        counted(() => expect(refusal(() => new Box(invalid!.Box)).issues).toMatchObject([{ path: ["value"] }]), 4);
        // A sender also finds the option that holds the value, and asks the earlier ones about what it wrote.
        expect(counted(() => toEnvelope(box), 8)).toEqual(valid);
        expect(counted(() => box.toJSON(), 8)).toEqual(valid);
        calls = 0;
        expect(await byBus(box, { guarded: true })).toEqual(box);
      },
    );
  });

  test("a recursive intersection checks each level once for each side", () => {
    let calls = 0;
    const side = () =>
      z.object({ n: z.number().check(z.refine(() => ++calls < 1000 || expect.fail())), next: z.optional(both) });
    const both: any = z.lazy(() => z.intersection(side(), side()));
    const box = new (boxOf(both))({ value: nest<object>(29, { n: 1 }, (next) => ({ n: 1, next })) });
    expect(byJSON(box)).toEqual(box);
    expect(calls).toBe(2 * 2 * 30);
  });

  describe("a union passes over a codec that cannot encode the value", () => {
    const whole = digits(z.string().check(z.regex(/^\d+$/)));
    const refusing = z.codec(z.string(), z.number(), {
      decode: Number,
      encode: (n, { issues }) => (n % 1 && issues.push({ code: "custom", input: n }), String(n)),
    });

    test.each<[string, any, (n: unknown) => unknown]>([
      ["by its encoded side", z.union([whole, z.number()]), (n) => n],
      ["by an issue of its own", z.union([refusing, z.number()]), (n) => n],
      ["inside an object", z.union([z.object({ n: whole }), z.object({ n: z.number() })]), (n) => ({ n })],
      ["inside a list", z.union([z.array(z.nullable(whole)), z.array(z.number())]), (n) => [n]],
      ["inside an inner union", z.union([z.union([z.boolean(), whole]), z.number()]), (n) => n],
    ])("%s", (_, schema, around) => {
      const Box = boxOf(schema);
      for (const [held, wire] of [
        [1.5, 1.5],
        [2, "2"],
      ]) {
        const box = new Box({ value: around(held) });
        expect(toEnvelope(box)).toEqual({ Box: { value: around(wire) } });
        expect(z.encode(schema, around(held))).toEqual(around(wire));
        expect([byClone(box), byJSON(box)]).toEqual([box, box]);
      }
    });
  });

  const five = digits(z._default(z.string(), "5"));
  test.each<[string, any]>([
    ["bare", five],
    ["optional", z.optional(five)],
    ["nullish", z.nullish(five)],
    ["lazy", z.optional(z.lazy(() => five))],
    ["in a union", z.optional(z.union([z.boolean(), five]))],
    ["as a prefault", z.optional(digits(z.prefault(z.string(), "5")))],
    ["under another default", z._default(five, 6)],
  ])("a codec with a default on its encoded side, %s and left out, is the same at both ends", (_, schema) => {
    const Box = boxOf(schema);
    for (const box of [new Box({}), new Box({ value: undefined })]) {
      expect([byClone(box).value, byJSON(box).value]).toEqual([box.value, box.value]);
      expect(box.value).toBe(z.parse(z.object({ value: schema }), {}).value);
    }
  });

  test.each([3, 1001])("an intersection of two records with patterned keys agrees with zod at %i keys", (size) => {
    const prefixed = (prefix: string) => z.record(z.string().check(z.startsWith(prefix)), z.number());
    const both = z.intersection(prefixed("a"), prefixed("b"));
    for (const schema of [
      both,
      z.intersection(
        z.readonly(prefixed("a")),
        z.lazy(() => prefixed("b")),
      ),
      z.intersection(z.strictObject({}), both),
    ]) {
      const Box = boxOf(schema);
      const good = Object.fromEntries(Array.from({ length: 2 * size }, (_, at) => ["ab"[at % 2]! + at, at]));
      for (const value of [good, { ...good, c: 1 }, { ...good, a: "" }]) {
        const { success, error } = z.safeParse(schema, value);
        expect(success).toBe(value === good && zodMinor > 1);
        for (const make of [() => new Box({ value }), () => fromEnvelope({ Box: { value } }, [Box])]) {
          if (success) expect(byClone(make()).value).toEqual(value);
          else expect(refusal(make).issues![0]!.path).toEqual(["value", ...error.issues[0]!.path]);
        }
      }
    }
  });

  describe("a pipe that cannot run backwards", () => {
    const number = z.pipe(z.string(), z.coerce.number());

    test.each<[string, any, unknown, unknown, string]>([
      ["coerces", number, "5", 5, "value"],
      ["is in a list", z.array(z.nullable(number)), [null, "5"], [null, 5], "value[1]"],
      ["is in a union", z.union([z.boolean(), number]), "5", 5, "value"],
      [
        "coerces a field",
        z.pipe(z.object({ n: z.string() }), z.object({ n: z.coerce.number() }) as any),
        { n: "5" },
        { n: 5 },
        "value",
      ],
      [
        "drops a key",
        z.pipe(z.object({ a: z.int(), b: z.int() }), z.object({ a: z.int() }) as any),
        { a: 1, b: 2 },
        { a: 1 },
        "value",
      ],
      ["rewrites", z.pipe(z.string().check(z.lowercase()), z.string().check(z.toUpperCase())), "a", "A", "value"],
    ])("and %s is read from JSON, fails at the sender, and works in oneWay()", (_, schema, value, held, path) => {
      const Box = boxOf(schema);
      expect(fromJSON({ Box: { value } }, [Box]).value).toEqual(held);
      const { code, message } = refusal(() => toEnvelope(new Box({ value })));
      expect([code, message.split(" ")[0]]).toEqual(["unserializable", `Box.${path}`]);
      expect(message).toContain("oneWay()");
      expect(byJSON(new (boxOf(oneWay(schema)))({ value })).value).toEqual(held);
    });

    test("is sent when it takes its own output", () => {
      const Box = boxOf(z.pipe(z.union([z.string(), z.number()]), z.coerce.number()));
      expect(byJSON(new Box({ value: "5" })).value).toBe(5);
    });
  });

  test("a value that contains itself never overflows the stack in the app's face", () => {
    const list: any = z.array(z.lazy(() => list));
    const loop: unknown[] = [];
    loop.push(loop);
    const Coded = boxOf(z.tuple([digits(z.string()), list]));
    for (const [Box, value] of [
      [boxOf(list), loop],
      [boxOf(oneWay(list)), loop],
      [Coded, [1, loop]],
    ]) {
      expect(refusal(() => toEnvelope(new Box({ value }))).code).toMatch(/^(invalid|unserializable)$/);
    }
    expect(refusal(() => fromEnvelope({ Box: { value: ["1", loop] } }, [Coded])).code).toBe("invalid");
    for (const schema of [z.unknown(), oneWay(z.unknown())]) {
      const box = new (boxOf(schema))({ value: loop });
      const { value } = byClone(box);
      expect(value[0]).toBe(value);
      expect(refusal(() => box.toJSON()).message).toMatch(/contains itself/);
    }
  });
});

describe("a third party's kind of schema", () => {
  const { $constructor } = classic.core;
  const Even = $constructor<any, any>("Even", (schema, def) => {
    (classic.ZodNumber as any).init(schema, def);
    schema._zod.parse = (payload: any) => {
      if (payload.value % 2 !== 0) payload.issues.push({ code: "custom", input: payload.value, message: "Odd" });
      return payload;
    };
  });
  const Sorted = $constructor<any, any>("Sorted", (schema, def) => {
    (classic.ZodArray as any).init(schema, def);
    const { parse } = schema._zod;
    schema._zod.parse = (payload: any, options: any) => {
      const result = parse(payload, options);
      if (result.issues.length === 0) result.value.sort((a: any, b: any) => a - b);
      return result;
    };
  });
  const Colour = $constructor<any, any>("Colour", (schema, def) => {
    classic.core.$ZodType.init(schema, def);
    schema._zod.parse = (payload: any) => {
      if (!/^#\w{3}$/.test(payload.value))
        payload.issues.push({ code: "custom", input: payload.value, message: "No colour" });
      return payload;
    };
  });
  const even = new Even({ type: "number" });
  const seconds = classic.codec(classic.number(), classic.date(), {
    encode: (date) => +date / 1000,
    decode: (n) => new Date(n * 1000),
  });

  test.each<[string, any, unknown, unknown, unknown, string]>([
    ["that narrows a leaf", even, 2, 2, 3, "value: Odd"],
    ["in a list", classic.array(even), [2], [2], [2, 3], "value[1]: Odd"],
    ["in a union", classic.union([even, classic.literal(5)]), 5, 5, 3, "value: Invalid input"],
    ["that changes a container", new Sorted({ type: "array", element: even }), [4, 2], [2, 4], [3], "value[0]: Odd"],
    [
      "around a codec",
      new Sorted({ type: "array", element: seconds }),
      [new Date(2000), new Date(0)],
      [new Date(0), new Date(2000)],
      [null],
      "value[0]: Invalid",
    ],
    ["of a type of its own", new Colour({ type: "colour" }), "#abc", "#abc", "red", "value: No colour"],
  ])("%s parses as it says", async (_, schema, value, held, wrong, issue) => {
    const Box: any = Message("Box", { value: schema });
    const box = new Box({ value });
    for (const each of [box, byClone(box), byJSON(box), await byBus(box)]) expect(each.value).toEqual(held);
    expect(refusal(() => new Box({ value: wrong })).message).toContain(issue);
    expect(refusal(() => fromEnvelope({ Box: { value: wrong } }, [Box])).message).toContain(issue);
  });
});
