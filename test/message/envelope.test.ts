import { fromEnvelope, Message, oneOf, toEnvelope } from "postbus";
import { describe, expect, onTestFinished, test } from "vitest";
import * as mini from "zod/mini";
import { encode } from "../../src/message/codec/encode.js";
import { findUncloneable } from "../../src/message/codec/cloning.js";
import { nameOf } from "../../src/message/envelope-name.js";
import { byClone, byJSON, Complex, complexCodec, flavours, reactive, refusal } from "./support.js";

describe.each(flavours)("with $flavour", ({ z }) => {
  class User extends Message("User", { name: z.string().check(z.minLength(1)) }) {}
  class Robot extends Message("Robot", { name: z.string() }) {}
  class Tree extends Message("Tree", {
    get kids() {
      return z.array(Tree.schema());
    },
  }) {}
  const boxOf = (schema: mini.core.$ZodType) => Message("Box", { value: schema });
  const ada = new User({ name: "ada" });

  describe("a codec", () => {
    test("encodes once on the way out and decodes once on the way in, also under checks and in unions", () => {
      const { codec, calls } = complexCodec(z);
      const checked = codec.check(z.refine(({ re }) => re >= 0));
      class Plot extends Message(
        "Plot",
        z.object({ at: z.union([z.string(), checked]) }).check(z.refine(() => true)),
      ) {}
      const plot = new Plot({ at: new Complex(1, 2) });
      expect(plot.with({}).equals(plot)).toBe(true);
      expect(String(plot)).toBe("Plot(at=Complex(re=1, im=2))");
      expect(calls).toEqual({ encode: 0, decode: 0 });
      const envelope = toEnvelope(plot);
      expect(calls).toEqual({ encode: 1, decode: 0 });
      fromEnvelope(envelope, [Plot]);
      expect(calls).toEqual({ encode: 1, decode: 1 });
      byJSON(plot);
      expect(calls).toEqual({ encode: 2, decode: 2 });
      expect(refusal(() => new Plot({ at: new Complex(-1, 0) })).code).toBe("invalid");
    });

    test("is given its decoded value, not its wire form", () => {
      const Box = boxOf(complexCodec(z).codec);
      expect(refusal(() => new Box({ value: [1, 2] })).message).toMatch(/(expected|not instance of) Complex/);
    });

    test("that throws is unserializable on the way out and invalid on the way in", () => {
      const fail = (): never => {
        throw new Error("out of order");
      };
      const Box = boxOf(z.array(z.codec(z.string(), z.number(), { encode: fail, decode: fail })));
      expect(refusal(() => toEnvelope(new Box({ value: [1] })))).toMatchObject({
        code: "unserializable",
        message: "Box.value[0] cannot be sent: out of order",
      });
      expect(refusal(() => fromEnvelope({ Box: { value: ["1"] } }, [Box])).issues).toEqual([
        { path: [], message: "out of order" },
      ]);
    });

    test("may refuse to encode by reporting an issue", () => {
      const encode = (input: number, { issues }: mini.core.ParsePayload) => {
        issues.push({ code: "custom", input, message: "too odd" });
        return "";
      };
      const Box = boxOf(z.codec(z.string(), z.number(), { encode, decode: Number }));
      expect(refusal(() => toEnvelope(new Box({ value: 1 }))).message).toContain("too odd");
    });
  });

  describe("a nested class", () => {
    test("travels as bare fields, and oneOf as an envelope", () => {
      const Team = Message("Team", {
        lead: User.schema(),
        member: oneOf(User, Robot),
        spare: User.schema().optional(),
      });
      const team = new Team({ lead: ada, member: new Robot({ name: "r2" }) });
      expect(toEnvelope(team)).toStrictEqual({ Team: { lead: { name: "ada" }, member: { Robot: { name: "r2" } } } });
      expect(byClone(team)).toStrictEqual(team);
    });

    test("may be the class itself", () => {
      const tree = new Tree({ kids: [new Tree({ kids: [] })] });
      expect(byClone(tree).kids[0]).toBeInstanceOf(Tree);
    });

    test("must be given as an instance of that very class", () => {
      class Admin extends User {}
      for (const Box of [boxOf(User.schema()), boxOf(oneOf(User))]) {
        for (const value of [{ name: "ada" }, new Robot({ name: "r2" }), new Admin({ name: "root" }), undefined]) {
          expect(refusal(() => new Box({ value })).message).toContain("value: Expected an instance of User");
        }
      }
    });

    test("reports an issue with its whole path, and keeps the checks around it from running", () => {
      const fields = z.object({ a: z.array(User.schema()), b: oneOf(User) });
      const Team = Message("Team", fields.check(z.refine(({ a }) => a[0]!.equals(ada))));
      const error = refusal(() => fromEnvelope({ Team: { a: [{ name: "" }], b: { User: { name: "" } } } }, [Team]));
      expect(error.issues.map(({ path }) => path)).toEqual([
        ["a", 0, "name"],
        ["b", "User", "name"],
      ]);
    });

    test("in a oneOf is made only if it is listed", () => {
      const Box = boxOf(oneOf(User));
      expect(refusal(() => fromEnvelope({ Box: { value: { Robot: { name: "" } } } }, [Box])).message).toContain(
        '"Robot"',
      );
      expect(() => oneOf()).toThrow(TypeError);
      expect(() => oneOf(User, Message("User"))).toThrow("distinct names");
    });
  });

  describe("what would come back as something else", () => {
    class Timeout extends Error {}
    const millis = z.codec(z.number(), z.date(), { encode: Number, decode: (n) => new Date(n) });

    test.each<[string, mini.core.$ZodType, unknown, string]>([
      ["the second class in a union", z.union([User.schema(), Robot.schema()]), new Robot({ name: "r2" }), "oneOf()"],
      ["an object behind a class", z.union([User.schema(), z.object({ name: z.string() })]), { name: "a" }, "oneOf()"],
      ["a number behind a codec", z.union([millis, z.number()]), 5, "earlier option"],
      ["a codec behind a number", z.union([z.number(), millis]), new Date(5), "earlier option"],
      ["an instance without a codec", z.instanceof(Complex), new Complex(1, 2), "z.codec()"],
      ["an instance in z.instanceof(Object)", z.instanceof(Object), new Complex(1, 2), "z.codec()"],
      ["a message in z.custom()", z.custom(), ada, "this User"],
      ["an error of the app's own class", z.instanceof(Error), new Timeout(), "this Timeout"],
      ["an error with fields", z.instanceof(Error), Object.assign(new Error(), { code: 1 }), "fields"],
      ["a function", z.unknown(), () => {}, "it is a function"],
      ["a symbol", z.symbol(), Symbol(), "it is a symbol"],
    ])("is refused: %s", (_, schema, value, advice) => {
      const Box = boxOf(z.array(schema));
      const error = refusal(() => toEnvelope(new Box({ value: [value] })));
      expect(error.code).toBe("unserializable");
      expect(error.message).toContain("Box.value[0] cannot be sent");
      expect(error.message).toContain(advice);
    });
  });

  describe("encoding", () => {
    const State = Message("State", {
      rows: z.array(z.object({ at: z.date(), tags: z.set(z.string()) })),
      owners: z.map(z.string(), User.schema()),
      either: z.union([z.string(), z.record(z.string(), z.array(z.number()))]),
    });
    const fields = () => ({
      rows: [{ at: new Date(0), tags: new Set(["a"]) }],
      owners: new Map([["a", ada]]),
      either: { a: [1] },
    });

    test("makes a copy that later changes do not reach", () => {
      const state = new State(fields());
      const payload = encode(state);
      state.rows[0]!.at.setTime(5);
      state.rows[0]!.tags.clear();
      state.owners.clear();
      (state.either as { a: number[] }).a.pop();
      expect(payload).toMatchObject({ borrowed: false, opaque: false, transfer: undefined });
      expect(payload.envelope).toStrictEqual(toEnvelope(new State(fields())));
    });

    test("unwraps reactive state, in the fields or around the message", () => {
      const plain = new State(fields());
      for (const state of [new State(reactive(fields())), reactive(plain), reactive(plain).with({})]) {
        expect(byClone(state)).toStrictEqual(plain);
        expect([JSON.stringify(state), String(state), state.equals(plain)]).toEqual([
          JSON.stringify(plain),
          String(plain),
          true,
        ]);
      }
    });

    test("takes a map or set that is one in all but its class, as MobX's are", () => {
      const lookalike = (tag: string, items: unknown[]) =>
        ({ [Symbol.toStringTag]: tag, [Symbol.iterator]: () => items.values() }) as never;
      const rows = [{ at: new Date(0), tags: lookalike("Set", ["a"]) }];
      const state = new State({ ...fields(), rows, owners: lookalike("Map", [["a", ada]]) });
      expect(byClone(state)).toStrictEqual(new State(fields()));
    });

    test("leaves out a key that was added after construction", () => {
      const Box = Message("Box", { user: z.object({ name: z.string() }) });
      const box = new Box({ user: { name: "ada" } });
      Object.assign(box.user, { password: "secret" });
      expect(toEnvelope(box)).toStrictEqual({ Box: { user: { name: "ada" } } });
    });

    test("keeps -0, and tells undefined from a missing key", () => {
      const Box = Message("Box", { a: z.number(), b: z.optional(z.number()), c: z.optional(z.number()) });
      expect(toEnvelope(new Box({ a: -0, b: undefined }))).toStrictEqual({ Box: { a: -0, b: undefined } });
    });

    test("passes a z.unknown() or a platform object on as it is, and says so", () => {
      const loop = { self: {} };
      loop.self = loop;
      for (const [schema, value] of [
        [z.unknown(), loop],
        [z.union([z.null(), z.any()]), loop],
        [z.instanceof(Blob), new Blob([])],
        [z.instanceof(Error), new RangeError()],
      ] as const) {
        const payload = encode(new (boxOf(schema))({ value }));
        expect((payload.fields as { value: unknown }).value).toBe(value);
        expect(payload).toMatchObject({ borrowed: true, opaque: true });
      }
      expect(encode(new (boxOf(z.unknown()))({ value: "text" }))).toMatchObject({ borrowed: false, opaque: false });
    });

    test("counts values, and text by its length", () => {
      const Box = boxOf(z.array(z.string()));
      const sizeOf = (value: string[]) => encode(new Box({ value })).size;
      expect(sizeOf(["a", "b"]) - sizeOf([])).toBe(2);
      expect(sizeOf(["a".repeat(1600)]) - sizeOf(["a"])).toBe(100);
      const Table = Message("Table", { value: z.record(z.string(), z.bigint()) });
      expect(encode(new Table({ value: { ["k".repeat(1600)]: 1n } })).size).toBeGreaterThan(100);
      expect(encode(new Table({ value: { k: 1n << 6400n } })).size).toBeGreaterThan(100);
    });

    test("marks a very deep message as opaque, and refuses one past the stack or with a cycle", () => {
      const nest = (depth: number) =>
        Array.from({ length: depth }).reduce<Tree>((kid) => new Tree({ kids: [kid] }), new Tree({ kids: [] }));
      expect([encode(nest(50)).opaque, encode(nest(150)).opaque]).toEqual([false, true]);
      const tooDeep = refusal(() => encode(nest(20_000)));
      expect(tooDeep.code).toBe("unserializable");
      expect(tooDeep.message.length).toBeLessThan(500);
      const loop = nest(0);
      loop.kids.push(loop);
      expect(refusal(() => encode(loop)).message).toContain("Tree.kids[0] cannot be sent: it contains itself");
    });
  });

  describe("decoding", () => {
    test("drops unknown fields, fills missing ones, and leaves the envelope alone", () => {
      const Next = Message("User", { tags: z._default(z.array(z.string()), []), id: z.string().check(z.trim()) });
      const envelope = Object.freeze({ User: Object.freeze({ name: "ada", id: " 1 " }) });
      expect({ ...fromEnvelope(envelope, [Robot, Next]) }).toEqual({ tags: [], id: "1" });
    });

    test("builds the receiver's own subclass, and runs each check once", () => {
      let checks = 0;
      const Base = Message("Base", { n: z.number().check(z.refine(() => ++checks)) });
      class Derived extends Base {}
      expect(fromEnvelope({ Base: { n: 1 } }, [Derived])).toBeInstanceOf(Derived);
      expect(checks).toBe(1);
    });

    const malformed: unknown[] = [
      null,
      5,
      "User",
      [],
      [{ User: {} }],
      {},
      { User: { name: "a" }, Robot: {} },
      { Robot: { name: "a" } },
      { constructor: {} },
      { User: null },
      { User: undefined },
      new Map(),
    ];

    test.each(malformed.map((envelope) => [envelope]))("refuses %j", (envelope) => {
      const error = refusal(() => fromEnvelope(envelope, [User]));
      expect([error.code, error.issues.length]).toEqual(["invalid", 1]);
    });

    test("never lets a key reach a prototype or replace a method", () => {
      class Open extends Message("Open", z.looseObject({ inner: z.optional(z.record(z.string(), z.unknown())) })) {
        describe() {}
      }
      const open = fromEnvelope(JSON.parse('{"Open":{"__proto__":{"x":1},"inner":{"__proto__":{"x":1}},"y":2}}'), [
        Open,
      ]);
      expect(Object.getPrototypeOf(open)).toBe(Open.prototype);
      expect(["x" in open, "x" in open.inner!, toEnvelope(open.with({}))]).toEqual([
        false,
        false,
        { Open: { inner: {}, y: 2 } },
      ]);
      for (const key of ["then", "respond", "toJSON", "messageName", "constructor", "describe"]) {
        expect(refusal(() => fromEnvelope({ Open: { [key]: 1 } }, [Open])).issues[0]!.path).toEqual([key]);
      }
    });

    test("keeps the error small, whatever the input", () => {
      const Box = Message("Box", z.strictObject({ value: z.optional(z.record(z.string(), z.number())) }));
      const long = "k".repeat(100_000);
      const many = Object.fromEntries(Array.from({ length: 5000 }, (_, n) => [`${n}${long.slice(0, 500)}`, ""]));
      for (const envelope of [
        { [long]: {} },
        { Box: { [long]: 1 } },
        { Box: { value: { [long]: "" } } },
        { Box: { value: many } },
      ]) {
        const error = refusal(() => fromEnvelope(envelope, [Box]));
        expect(error.message.length).toBeLessThan(2000);
        expect(JSON.stringify(error.issues).length).toBeLessThan(10_000);
      }
    });

    test("lists every wrong field, but only the first wrongly typed item of a list", () => {
      const Form = Message("Form", z.strictObject({ a: z.array(z.string()), b: z.string() }));
      const { issues } = refusal(() => fromEnvelope({ Form: { a: [0, 0], b: 0 } }, [Form]));
      expect(issues.map(({ path }) => path)).toEqual([["a", 0], ["b"]]);
    });

    test("gives up on a long collection whose items all fail a check", () => {
      let checks = 0;
      const never = z.number().check(z.refine(() => !++checks, "No"));
      const items = Array.from({ length: 200_000 }, (_, n) => n);
      const collections = [
        [z.array(never), items],
        [z.tuple([never], never), items],
        [z.set(never), new Set(items)],
        [z.map(z.number(), never), new Map(items.entries())],
      ] as const;
      for (const [schema, value] of collections) {
        expect(refusal(() => fromEnvelope({ Box: { value } }, [boxOf(schema)])).issues[0]!.message).toBe("No");
      }
      expect(checks).toBeLessThan(5000);
      // zod goes through a record to its end, but the issues must not pile up until they overflow the stack.
      const Record = boxOf(z.record(z.string(), never));
      expect(refusal(() => fromEnvelope({ Box: { value: { ...items } } }, [Record])).issues[0]!.message).toBe("No");
    });

    test("does not let a flood of excusable keys hide a wrong value", () => {
      const [a, b] = [/^a/, /^b/].map((pattern) => z.record(z.string().check(z.regex(pattern)), z.number()));
      const value = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`b${n}`, n]));
      const envelope = { Box: { value: { ...value, a: "text" } } };
      expect(refusal(() => fromEnvelope(envelope, [boxOf(z.intersection(a!, b!))])).code).toBe("invalid");
    });

    test("does not take each byte of a typed array for a key", () => {
      for (const schema of [z.strictObject({}), z.looseObject({})]) {
        const error = refusal(() => fromEnvelope({ Box: { value: new Uint8Array(9) } }, [boxOf(schema)]));
        expect(error.message).toContain("expected object, received Uint8Array");
      }
    });

    test("refuses an envelope with a cycle through a class", () => {
      class Node extends Message("Node", {
        data: z.optional(z.json()),
        get next() {
          return Node.schema();
        },
      }) {}
      const fields = { next: {} };
      fields.next = fields;
      expect(refusal(() => fromEnvelope({ Node: fields }, [Node])).code).toBe("invalid");
    });
  });
});

test("issues are in English unless the app has chosen its own wording", () => {
  const { localeError, customError } = mini.config();
  onTestFinished(() => void mini.config({ localeError, customError }));
  const Count = Message("Count", { n: mini.number() });
  const wording = () => refusal(() => new Count({ n: "" as never })).issues[0]!.message;
  mini.config({ localeError: undefined });
  expect(wording()).toBe("Invalid input: expected number, received string");
  expect(mini.config().localeError).toBeUndefined();
  mini.config(mini.locales.de());
  expect(wording()).toMatch(/^Ungültige/);
  mini.config({ customError: () => "Nope" });
  expect(wording()).toBe("Nope");
});

test("fromEnvelope needs a list of classes", () => {
  expect(() => fromEnvelope({}, Message("Ping") as never)).toThrow("needs a list");
  expect(() => fromEnvelope({}, [Object] as never)).toThrow("takes message classes");
});

test("nameOf gives the only key of an object", () => {
  expect(nameOf({ Ping: {} })).toBe("Ping");
  expect([{}, { a: 1, b: 2 }, ["a"], "a", null, new Uint8Array(1)].filter(nameOf)).toEqual([]);
});

test("findUncloneable gives the path of the value to blame", () => {
  const { port1 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const loop = { inner: { back: {} }, bad: Symbol() };
  loop.inner.back = loop;
  expect(findUncloneable({ Box: { a: 1, b: [2, { c: () => {} }] } })).toBe("Box.b[1].c");
  expect(findUncloneable({ Box: { a: new Set([1, new Proxy({ b: 1 }, {})]) } })).toBe("Box.a[1]");
  expect(findUncloneable({ Box: loop })).toBe("Box.bad");
  expect(findUncloneable({ Box: { port1 } })).toBe("Box.port1");
  expect(findUncloneable({ Box: { a: { port1 }, b: () => {} } }, [port1])).toBe("Box.b");
  expect(findUncloneable({ Box: { a: 1 } })).toBeUndefined();
});
