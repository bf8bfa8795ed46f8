import { Failure, fromEnvelope, Message, toEnvelope } from "postbus";
import { describe, expect, test } from "vitest";
import * as classic from "zod";
import { definitionOf, isMessage } from "../../src/message/definition.js";
import { byClone, byJSON, Complex, complexCodec, flavours, refusal, zodMinor } from "./support.js";

describe.each(flavours)("with $flavour", ({ z }) => {
  class Person extends Message("Person", { first: z.string().check(z.minLength(1)), id: z._default(z.number(), 1) }) {
    get initial() {
      return this.first[0];
    }
  }

  describe("a constructor", () => {
    test("fills defaults and drops unknown fields", () => {
      const given = { first: "Ada", extra: true };
      expect({ ...new Person(given) }).toEqual({ first: "Ada", id: 1 });
    });

    test("names the class and every wrong field", () => {
      const error = refusal(() => new Person({ first: "", id: "7" as never }));
      expect(error.code).toBe("invalid");
      expect(error.issues).toEqual([
        { path: ["first"], message: "Too small: expected string to have >=1 characters" },
        { path: ["id"], message: "Invalid input: expected number, received string" },
      ]);
      expect(error.message).toMatch(/^Invalid Person: first: Too small.*; id: Invalid input/);
    });

    test.each([[null], [5], ["text"], [[]]])("refuses %j in place of fields", (given) => {
      expect(refusal(() => new Person(given as never)).code).toBe("invalid");
    });

    test("needs no argument when no field is required, and no subclass", () => {
      const Ping = Message("Ping");
      expect([Ping.name, Ping.messageName, new Ping().messageName]).toEqual(["Ping", "Ping", "Ping"]);
      expect(byClone(new Ping())).toBeInstanceOf(Ping);
    });

    test("applies the checks of a z.object(), as the receiver does", () => {
      const fields = z.strictObject({ from: z.number(), to: z.number() });
      class Span extends Message("Span", fields.check(z.refine(({ from, to }) => from <= to, "It runs backwards"))) {}
      expect(refusal(() => new Span({ from: 2, to: 1 })).message).toBe("Invalid Span: It runs backwards");
      expect(refusal(() => fromEnvelope({ Span: { from: 2, to: 1 } }, [Span])).message).toContain("backwards");
      expect(refusal(() => fromEnvelope({ Span: { from: 1, to: 2, by: 1 } }, [Span])).message).toContain('"by"');
    });

    test("calls a default's function for each instance", () => {
      let next = 0;
      const { codec } = complexCodec(z);
      const Point = Message("Point", { at: z._default(codec, () => new Complex(next++, 0)) });
      expect(new Point().at.re + 1).toBe(new Point().at.re);
    });

    test("reports a check that throws as invalid", () => {
      const cause = new RangeError("no such user");
      const check = z.refine(() => {
        throw cause;
      });
      const Lookup = Message("Lookup", { id: z.number().check(check) });
      expect(refusal(() => new Lookup({ id: 1 }))).toMatchObject({ code: "invalid", cause });
      expect(refusal(() => fromEnvelope({ Lookup: { id: 1 } }, [Lookup]))).toMatchObject({ code: "invalid", cause });
    });
  });

  describe("an instance", () => {
    test("with() makes a validated copy of the same class", () => {
      const ada = new Person({ first: "Ada" });
      expect(ada.with({ first: "Grace" })).toStrictEqual(new Person({ first: "Grace" }));
      expect(ada.initial).toBe("A");
      expect(refusal(() => ada.with({ first: "" })).code).toBe("invalid");
    });

    test("keeps a subclass's own state to itself", () => {
      class Job extends Message("Job", z.strictObject({ id: z.number() })) {
        readonly log: unknown[] = [() => {}];
      }
      const job = new Job({ id: 1 });
      expect(toEnvelope(job)).toEqual({ Job: { id: 1 } });
      expect(String(job.with({ id: 2 }))).toBe("Job(id=2)");
      expect(byClone(job).log).toHaveLength(1);
      expect(byClone(job).equals(job)).toBe(true);
    });

    test("toString() shows the fields", () => {
      const Box = Message("Box", { value: z.unknown() });
      const loop: unknown[] = [];
      loop.push(loop);
      const value = [1n, new Date(0), new Set([null]), new Map([["k", { a: undefined }]]), new Uint8Array(3), loop];
      expect(String(new Person({ first: "Ada" }))).toBe('Person(first="Ada", id=1)');
      expect(String(new Box({ value }))).toBe(
        'Box(value=[1n, 1970-01-01T00:00:00.000Z, Set[null], Map[["k", {a=undefined}]], Uint8Array(3 bytes), […]])',
      );
      expect(String(new Box({ value: [new Complex(1, 2), new URL("http://a.test/"), Object.create(null)] }))).toBe(
        "Box(value=[Complex(re=1, im=2), http://a.test/, {}])",
      );
    });

    test("equals() tells classes apart, and takes anything", () => {
      const Twin = Message("Person", { first: z.string(), id: z.number() });
      const ada = new Person({ first: "Ada" });
      expect(ada.equals(new Person({ first: "Ada", id: 1 }))).toBe(true);
      const others = [ada.with({ id: 2 }), new Twin({ ...ada }), { ...ada }, null, undefined, "Ada"];
      expect(others.filter((other) => ada.equals(other))).toEqual([]);
    });
  });

  describe("a failure", () => {
    class NotFound extends Failure("NotFound", { id: z.number(), message: z._default(z.string(), "Nothing there") }) {}

    test("is an Error with its name, message and stack", () => {
      const failure = new NotFound({ id: 7 });
      expect(failure).toBeInstanceOf(Error);
      expect([failure.name, failure.message, failure.id]).toEqual(["NotFound", "Nothing there", 7]);
      expect(failure.stack).toMatch(/^NotFound: Nothing there\n/);
    });

    test("travels as its fields alone", () => {
      const failure = new NotFound({ id: 7, message: "Gone" });
      expect(JSON.stringify(failure)).toBe('{"NotFound":{"id":7,"message":"Gone"}}');
      for (const copy of [byClone(failure), byJSON(failure), failure.with({})]) {
        expect(copy).toBeInstanceOf(NotFound);
        expect(copy.equals(failure)).toBe(true);
      }
    });

    test("needs no fields", () => {
      const Busy = Failure("Busy");
      expect(toEnvelope(new Busy())).toEqual({ Busy: {} });
      expect(new Busy().message).toBe("");
    });

    test.each(["name", "stack", "cause", "then"])("cannot have a field named %s", (key) => {
      expect(() => Failure("Odd", { [key]: z.string() } as {})).toThrow(`"${key}" is reserved`);
    });
  });

  describe("a definition", () => {
    const reserved = [
      "with",
      "equals",
      "respond",
      "messageName",
      "constructor",
      "toString",
      "toJSON",
      "then",
      "__proto__",
    ];

    test.each(reserved)("cannot have a field named %s", (key) => {
      expect(() => Message("Odd", { [key]: z.string() } as {})).toThrow(`Odd: the field name "${key}" is reserved`);
      const declare = () => Message("Odd", z.object({ [key]: z.string() }) as {});
      // The oldest zod hides the shape of a z.object() until its first use.
      expect(zodMinor > 1 ? declare : () => new (declare())()).toThrow(TypeError);
    });

    test("notices __proto__ written as a literal key", () => {
      expect(() => Message("Odd", { __proto__: z.string() } as {})).toThrow('"__proto__" is reserved');
    });

    test("refuses fields that are not schemas", () => {
      for (const fields of [z.string(), z.array(z.string()), { a: "string" }, { a: z.string }, { a: Person }]) {
        expect(() => Message("Odd", fields as {})).toThrow(/^Odd: fields must be/);
      }
    });

    test("refuses a transform at any depth, and points to z.codec", () => {
      const length = z.pipe(
        z.string(),
        z.transform((text) => text.length),
      );
      const declare = () => Message("Odd", { a: z.array(z.object({ b: z.optional(length) })) });
      expect(zodMinor > 1 ? declare : () => new (declare())({ a: [] })).toThrow(/^Odd: .*z\.codec/);
      const Later = Message("Later", { a: z.optional(z.lazy(() => length)) });
      expect(() => new Later()).toThrow(/^Later: .*z\.codec/);
    });

    test("refuses an async check where it is visible, else at first use", () => {
      expect(() => Message("Odd", { a: z.string().check(z.refine(async () => true)) })).toThrow(/async.*handler/);
      const Later = Message("Later", { a: z.string().check(z.refine(() => Promise.resolve(true))) });
      expect(() => new Later({ a: "" })).toThrow(/^Later: an async check/);
      expect(refusal(() => fromEnvelope({ Later: { a: "" } }, [Later])).message).toContain("async");
    });

    test("refuses a codec as a record's key", () => {
      const Odd = Message("Odd", { a: z.record(z.stringbool() as never, z.number()) });
      expect(() => new Odd({ a: {} as never })).toThrow("Use z.map()");
    });
  });
});

test("z.preprocess and .transform are refused at definition", () => {
  expect(() => Message("Odd", { a: classic.preprocess(String, classic.string()) })).toThrow("z.codec");
  expect(() => Message("Odd", classic.object({}).transform(String) as {})).toThrow("z.codec");
});

test.each(["", "*", "__proto__", undefined, {}])("%j is not a name", (name) => {
  expect(() => Message(name as string)).toThrow("A message needs a name");
});

describe("a contract", () => {
  const [Yes, No, Broken] = [Message("Yes"), Message("No"), Failure("Broken")];

  test("takes a class, a list, or a function for either", () => {
    const Ask = Message("Ask", {}, { reply: [Yes, No], throws: Broken });
    const Watch = Message("Watch", {}, { stream: () => Later, throws: () => [Broken], retain: true });
    class Later extends Message("Later") {}
    const summary = (type: unknown) => {
      const definition = definitionOf(type);
      return [definition.answers().classes, definition.failures().classes, definition.streams, definition.retain];
    };
    expect(summary(Ask)).toEqual([[Yes, No], [Broken], false, false]);
    expect(summary(new Watch())).toEqual([[Later], [Broken], true, true]);
    expect(summary(Yes)).toEqual([[], [], false, false]);
  });

  test.each([
    [{ reply: Yes, stream: No }, "not both"],
    [{ replies: Yes }, "takes reply or stream"],
    [{ reply: undefined }, "declared later"],
    [{ throws: [Error] }, "takes message classes"],
    [{ reply: [Yes, Message("Yes")] }, "distinct names"],
  ])("is refused when it is %o", (contract, advice) => {
    expect(() => Message("Odd", {}, contract as {})).toThrow(advice);
  });
});

test("only an instance is a message", () => {
  const Ping = Message("Ping");
  expect([new Ping(), Ping, { ...new Ping() }, Object.create(null), null].map(isMessage)).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
  expect(() => toEnvelope({ ...new Ping() } as never)).toThrow("construct it again");
  expect(() => toEnvelope(Ping as never)).toThrow("Use new Ping");
});

describe("equals()", () => {
  const Box = Message("Box", { value: classic.unknown() });
  const equal = (a: unknown, b: unknown) => new Box({ value: a }).equals(new Box({ value: b }));
  const ring = (id: number) => {
    const node = { id, next: {} };
    return (node.next = node);
  };
  class Secret {
    readonly #value: number;
    constructor(value: number) {
      this.#value = value;
    }
    reveal() {
      return this.#value;
    }
  }
  class Comparable extends Secret {
    equals(other: Secret) {
      return this.reveal() === other.reveal();
    }
  }

  test.each<[string, (n: number) => unknown]>([
    ["dates", (n) => new Date(n)],
    ["nested lists", (n) => [[n], NaN]],
    ["lists by length", (n) => Array.from({ length: n })],
    ["maps with object keys", (n) => new Map([[{ n }, 1]])],
    ["maps by value", (n) => new Map([["k", [n]]])],
    ["sets of objects", (n) => new Set([{ n: 1 }, { n }])],
    ["typed arrays", (n) => new Float32Array([n])],
    ["buffers", (n) => new Uint8Array([n]).buffer],
    ["instances", (n) => new Complex(n, 0)],
    ["URLs", (n) => new URL(`http://a.test/${n}`)],
    ["instances with their own equals()", (n) => new Comparable(n)],
    ["cycles", ring],
  ])("compares %s", (_, make) => {
    expect([equal(make(1), make(1)), equal(make(1), make(2)), equal(make(2), make(1))]).toEqual([true, false, false]);
  });

  test("ignores order in a set, the sign of zero, and a key that holds undefined", () => {
    expect([equal(new Set([1, [2]]), new Set([[2], 1])), equal(0, -0), equal({ a: undefined }, {})]).toEqual([
      true,
      true,
      true,
    ]);
  });

  test("does not take different types, or state that it cannot see, for equal", () => {
    expect(equal(new Uint8Array(1), new Int8Array(1))).toBe(false);
    expect(equal({ re: 1, im: 2 }, new Complex(1, 2))).toBe(false);
    expect(equal(new Secret(1), new Secret(2))).toBe(false);
  });
});
