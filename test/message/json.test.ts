import { fromEnvelope, fromJSON, Message, oneOf } from "postbus";
import { afterEach, describe, expect, test, vi } from "vitest";
import type { $ZodType } from "zod/v4/core";
import { envelopeFromJSON } from "../../src/message/json/read.js";
import { envelopeToJSON } from "../../src/message/json/write.js";
import { byJSON, complexCodec, flavours, refusal, zodMinor } from "./support.js";

const ISO = "2012-04-03T10:30:00.000Z";
const day = new Date(ISO);
const boxOf = (schema: $ZodType) => Message("Box", { value: schema });
const read = (schema: $ZodType, value: unknown, zone?: "utc" | "local") =>
  fromJSON(JSON.stringify({ Box: { value } }), [boxOf(schema)], { zone }).value;

afterEach(() => void vi.unstubAllEnvs());

describe.each(flavours)("with $flavour", ({ z }) => {
  class SignIn extends Message("SignIn", { name: z.string(), password: z.string() }) {}
  const signIn = new SignIn({ name: "Zoë 😀", password: "x" });

  describe("writing", () => {
    test("gives the envelope and nothing else, also in a list", () => {
      const ada = new SignIn({ password: "x", name: "ada" });
      const text = '{"SignIn":{"name":"ada","password":"x"}}';
      expect([JSON.stringify(ada), JSON.stringify([ada, ada])]).toEqual([text, `[${text},${text}]`]);
    });

    test.each<[string, $ZodType, unknown, string?]>([
      ["a date in string | date", z.union([z.string(), z.date()]), day],
      ["a date in date | string", z.union([z.date(), z.string()]), day],
      ["a bigint in string | bigint", z.union([z.string(), z.bigint()]), 1n],
      [
        "a bigint that reads as another option's literal",
        z.union([z.object({ a: z.bigint() }), z.object({ a: z.literal("1") })]),
        { a: 1n },
        ".a",
      ],
      ["a set in array | set", z.union([z.array(z.number()), z.set(z.number())]), new Set([1])],
      [
        "the second of two typed arrays",
        z.union([z.instanceof(Int8Array), z.instanceof(Uint8Array)]),
        new Uint8Array(1),
      ],
      [
        "a date in objects that look alike",
        z.union([z.object({ a: z.string() }), z.object({ a: z.date() })]),
        { a: day },
        ".a",
      ],
      [
        "a required undefined in objects that look alike",
        z.union([z.object({ a: z.undefined() }), z.object({})]),
        { a: undefined },
        ".a",
      ],
      ["undefined in a list that may hold null", z.array(z.nullish(z.number())), [undefined], "[0]"],
      ["a date in z.unknown()", z.unknown(), { a: [day] }, ".a[0]"],
      ["a bigint in z.unknown()", z.unknown(), 1n],
      ["a map in z.any()", z.any(), new Map()],
      ["bytes in z.custom()", z.custom(), new Uint8Array(1)],
      ["undefined in a list in z.unknown()", z.unknown(), [undefined], "[0]"],
      ["a message in z.unknown()", z.unknown(), signIn],
      ["a toJSON method in z.unknown()", z.unknown(), { toJSON: () => 1 }, ".toJSON"],
      ["a date among a loose object's other keys", z.looseObject({}), { a: day }, ".a"],
      ["NaN", z.nan(), NaN],
      ["Infinity", z.unknown(), Infinity],
      ["a Blob", z.instanceof(Blob), new Blob([])],
    ])("refuses %s, with its path", (name, schema, value, path = "") => {
      // To the oldest zod, a key that may be undefined may be missing, so that one is written and read back.
      if (zodMinor === 1 && name.startsWith("a required undefined")) {
        return void expect(byJSON(new (boxOf(schema))({ value })).value).toEqual(value);
      }
      const error = refusal(() => JSON.stringify(new (boxOf(schema))({ value })));
      expect(error.code).toBe("unserializable");
      expect(error.message).toContain(`Box.value${path} cannot be written as JSON`);
    });

    test("refuses a cycle in a z.unknown()", () => {
      const value: unknown[] = [];
      value.push(value);
      expect(refusal(() => new (boxOf(z.unknown()))({ value }).toJSON()).message).toContain("contains itself");
    });

    test("keeps a __proto__ key in a z.unknown() as data", () => {
      const value: unknown = JSON.parse('{"__proto__":{"x":1}}');
      expect(JSON.stringify(byJSON(new (boxOf(z.unknown()))({ value })).value)).toBe('{"__proto__":{"x":1}}');
    });

    test("handles a megabyte of bytes, and the first and last dates", () => {
      const Big = Message("Big", { data: z.instanceof(Uint8Array), dates: z.array(z.date()) });
      const dates = [-8.64e15, 8.64e15, Date.parse("0050-01-01T00:00:00Z")].map((time) => new Date(time));
      const big = new Big({ data: new Uint8Array(1_000_001).map((_, at) => at), dates });
      expect(byJSON(big).equals(big)).toBe(true);
    });
  });

  describe("reading", () => {
    const text = JSON.stringify(signIn, null, 2).replaceAll("\n", "\r\n");
    const utf16 = (from: string) => Buffer.from(from, "utf16le");

    test.each<[string, unknown]>([
      ["text", text],
      ["text with a byte-order mark", `\uFEFF${text}`],
      ["parsed JSON", JSON.parse(text)],
      ["UTF-8", Buffer.from(text)],
      ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
      ["UTF-16LE", utf16(text)],
      ["UTF-16LE with a mark", utf16(`\uFEFF${text}`)],
      ["UTF-16BE", utf16(text).swap16()],
      ["UTF-16BE with a mark", utf16(`\uFEFF${text}`).swap16()],
      ["an ArrayBuffer", new Uint8Array(Buffer.from(text)).buffer],
      ["fields as JSON text", JSON.stringify({ SignIn: JSON.stringify({ ...signIn }) })],
    ])("takes %s", (_, input) => {
      expect(fromJSON(input, [SignIn])).toStrictEqual(signIn);
    });

    test.each<[string, unknown, string]>([
      ["nothing", " ", "empty"],
      ["broken text", '{"SignIn":', "Invalid JSON"],
      ["a code page", Buffer.from('{"SignIn":{"name":"Zoë"}}', "latin1"), "not valid UTF-8"],
      ["UTF-32", new Uint32Array([0xfeff, 123, 125]), "UTF-32"],
      ["a list of envelopes", `[${text}]`, "but got array"],
      ["an unlisted class", '{"Object":{}}', '[SignIn], but got "Object"'],
      ["broken text for the fields", '{"SignIn":"{name"}', "Invalid SignIn"],
      ["undefined", undefined, "but got undefined"],
    ])("refuses %s, and says why", (_, input, cause) => {
      const error = refusal(() => fromJSON(input, [SignIn]));
      expect(error.code).toBe("invalid");
      expect(error.message).toContain(cause);
    });

    test("takes the fields of a nested class as JSON text, but leaves text in a text field alone", () => {
      const fields = JSON.stringify({ ...signIn });
      expect(read(oneOf(SignIn), { SignIn: fields })).toStrictEqual(signIn);
      expect(read(SignIn.schema(), fields)).toStrictEqual(signIn);
      expect(read(z.union([SignIn.schema(), z.string()]), fields)).toBe(fields);
    });

    test("takes null for an optional field, unless null is a value of it", () => {
      const optional = {
        a: z.optional(z.date()),
        b: (z.exactOptional ?? z.optional)(z.number()),
        c: SignIn.schema().optional(),
      };
      const schema = z.object({ ...optional, d: z.nullish(z.number()) });
      expect(read(schema, { a: null, b: null, c: null, d: null })).toStrictEqual({ d: null });
      expect(refusal(() => read(z.number(), null)).code).toBe("invalid");
    });

    test("takes an integer for a bigint only if it is exact", () => {
      expect(read(z.bigint(), 2 ** 53 - 1)).toBe(2n ** 53n - 1n);
      for (const value of [2 ** 53, 1.5])
        expect(refusal(() => read(z.bigint(), value)).message).toContain("string of digits");
      for (const value of ["", "0x10", "1e3", " 1"])
        expect(refusal(() => read(z.bigint(), value)).code).toBe("invalid");
    });

    test("takes base64 in either alphabet, and refuses what does not fill the array", () => {
      expect(read(z.instanceof(Uint8Array), "-_8")).toEqual(new Uint8Array([251, 255]));
      expect(refusal(() => read(z.instanceof(Uint8Array), "a b!")).message).toContain("base64");
      expect(refusal(() => read(z.instanceof(Float32Array), "AA==")).message).toContain("Float32Array");
    });

    test("refuses a map that is not a list of distinct pairs", () => {
      for (const value of [
        ["ab"],
        [["a"]],
        [
          ["a", "b"],
          ["a", "c"],
        ],
        { a: "b" },
      ]) {
        expect(refusal(() => read(z.map(z.string(), z.string()), value)).issues[0]!.path).toEqual(["value"]);
      }
    });

    test("lets .catch() deal with what cannot be restored", () => {
      const schema = z.tuple([z.catch(z.array(z.date()), []), z.date()]);
      expect(read(schema, [["soon"], ISO])).toEqual([[], day]);
      expect(refusal(() => read(schema, [["soon"], "later"])).issues[0]!.path).toEqual(["value", 1]);
    });

    test("does not change parsed input, and takes dates that are already restored", () => {
      const input = Object.freeze({ Box: Object.freeze({ value: Object.freeze([ISO, day]) }) });
      expect(fromJSON(input, [boxOf(z.array(z.date()))]).value).toEqual([day, day]);
    });
  });

  describe("a date", () => {
    test.each<[unknown, string]>([
      ["2012-04-03 10:30:00Z", ISO],
      ["2012-04-03t10:30z", ISO],
      ["2012-04-03T10:30:00.123999+00:00", "2012-04-03T10:30:00.123Z"],
      ["2012-04-03T10:30:00,5Z", "2012-04-03T10:30:00.500Z"],
      ["2012-04-03T16:00:00+05:30", ISO],
      ["2012-04-03 03:30:00 -0700", ISO],
      ["2012-04-03 12:30:00+02", ISO],
      ["2012-04-03 10:30:00 UTC", ISO],
      ["2012-02-29", "2012-02-29T00:00:00.000Z"],
      [{ $date: ISO }, ISO],
      [{ $date: day.getTime() }, ISO],
      [{ $date: { $numberLong: "-1000" } }, "1969-12-31T23:59:59.000Z"],
      [{ _isoformat: "2012-04-03T10:30:00+00:00" }, ISO],
    ])("may be written as %j", (value, expected) => {
      vi.stubEnv("TZ", "America/New_York");
      expect(read(z.date(), value)).toEqual(new Date(expected));
    });

    test.each<[unknown, string]>([
      ["03/04/2012", "which is the day"],
      ["April 3, 2012", "not an ISO date"],
      ["2012-02-30", "exists"],
      ["2012-13-01", "exists"],
      ["2012-04-03T24:00:00Z", "exists"],
      ["2012-04-03T10:30:00+25:00", "exists"],
      ["2012-04-03T10:30:00", "zone"],
      [{ _isoformat: "2012-04-03T10:30:00" }, "zone"],
      [{ $date: ISO, zone: "CET" }, "one key"],
      [1333449000, "seconds or milliseconds"],
    ])("is not guessed from %j", (value, cause) => {
      for (const schema of [z.date(), z.coerce.date()]) {
        const { code, issues } = refusal(() => read(schema, value));
        expect([code, issues[0]!.path]).toEqual(["invalid", ["value"]]);
        expect(issues[0]!.message).toContain(cause);
        expect(issues[0]!.message).toContain("z.codec");
      }
    });

    test("without an offset is in the zone that is given", () => {
      vi.stubEnv("TZ", "America/New_York");
      expect(read(z.date(), "2012-04-03 10:30", "utc")).toEqual(day);
      expect(read(z.date(), "2012-04-03 06:30", "local")).toEqual(day);
      expect(read(z.date(), ISO, "local")).toEqual(day);
      expect(read(z.date(), "2012-04-03", "local")).toEqual(new Date("2012-04-03T04:00Z"));
      expect(() => read(z.date(), ISO, "CET" as never)).toThrow(TypeError);
    });

    test("is refused where local clocks skip or repeat it", () => {
      vi.stubEnv("TZ", "America/New_York");
      for (const value of ["2012-03-11 02:30", "2012-11-04 01:30"]) {
        expect(refusal(() => read(z.date(), value, "local")).message).toContain("clocks change");
      }
      expect(read(z.date(), "2012-11-04 00:30", "local")).toEqual(new Date("2012-11-04T04:30Z"));
      expect(read(z.date(), "2012-11-04 02:00", "local")).toEqual(new Date("2012-11-04T07:00Z"));
    });
  });

  describe("limits", () => {
    const Any = boxOf(z.unknown());
    const nest = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
    const box = (value: string) => `{"Box":{"value":${value}}}`;

    test.each<[string, unknown, object]>([
      ["bytes", box(`"${"a".repeat(100)}"`), { bytes: 100 }],
      ["bytes", Buffer.from(box(`"${"é".repeat(50)}"`)), { bytes: 100 }],
      ["values", box(`[${Array(100).fill(0).join()}]`), { values: 100 }],
      ["values", { Box: { value: Array(100).fill(0) } }, { values: 100 }],
      ["depth", box(nest(200)), {}],
      ["depth", box(nest(100_000)), {}],
      ["depth", { Box: `{"value":${nest(200)}}` }, {}],
    ])("stop input past limits.%s", (limit, input, limits) => {
      const error = refusal(() => fromJSON(input, [Any], { limits }));
      expect(error.code).toBe("too-large");
      expect(error.message).toContain(`limits.${limit}`);
    });

    test("let input at the limit through, whatever its text holds", () => {
      expect(fromJSON(box(nest(199)), [Any]).value).toHaveLength(1);
      expect(fromJSON({ Box: `{"value":${nest(199)}}` }, [Any]).value).toHaveLength(1);
      expect(fromJSON(box('["\\",,,,,,[[[[", [ ], {}]'), [Any], { limits: { values: 6 } }).value).toHaveLength(3);
    });

    test("count all the JSON text inside an envelope together", () => {
      const fields = JSON.stringify({ value: Array(60).fill(0) });
      const input = (count: number) => ({ Box: { value: Array(count).fill(fields) } });
      const classes = [boxOf(z.array(Any.schema()))];
      expect(fromJSON(input(1), classes, { limits: { values: 100 } }).value).toHaveLength(1);
      expect(refusal(() => fromJSON(input(2), classes, { limits: { values: 100 } })).code).toBe("too-large");
    });

    test("refuse huge bigint text before converting it", () => {
      expect(refusal(() => read(z.bigint(), "9".repeat(5_000_000)))).toMatchObject({ code: "too-large" });
    });
  });

  describe("a relay", () => {
    const { codec, calls } = complexCodec(z);
    const Known = Message("Note", { at: z.date(), point: codec, count: z.number().check(z.gte(0)) });

    test("converts both ways without running a codec or a check", () => {
      const [wire, json] = [day, ISO].map((at) => ({ Note: { at, point: [1, 2], count: -1 } }));
      expect(envelopeToJSON(wire!, [Known])).toStrictEqual(json);
      expect(envelopeFromJSON(json, [Known])).toStrictEqual(wire);
      expect(calls).toEqual({ encode: 0, decode: 0 });
    });

    test("passes on the fields that only newer classes know", () => {
      const Old = Message("Note", z.strictObject({}));
      const New = Message("Note", { tags: z.set(z.date()) });
      expect(fromJSON(envelopeToJSON({ Note: { tags: new Set([day]) } }, [Old]), [New]).tags).toEqual(new Set([day]));
      const relayed = envelopeFromJSON({ Note: { extra: [ISO, null] } }, [Old]);
      expect(relayed).toEqual({ Note: { extra: [ISO, null] } });
      expect(refusal(() => fromEnvelope(relayed, [Old])).message).toContain('"extra"');
    });

    test("writes the longest bigint that can be read, and refuses any longer one", () => {
      const Box = boxOf(z.bigint());
      expect(byJSON(new Box({ value: 10n ** 9999n })).value).toBe(10n ** 9999n);
      for (const value of [10n ** 10_000n, -(1n << 200_000_000n)]) {
        expect(refusal(() => envelopeToJSON({ Box: { value } }, [Box])).message).toContain("more than 10000 digits");
      }
    });

    test("does not turn a value of the wrong type into one of the right type", () => {
      expect(refusal(() => envelopeToJSON({ Note: { at: ISO } }, [Known])).code).toBe("unserializable");
      expect(refusal(() => envelopeToJSON({ Note: { at: new Date(NaN) } }, [Known])).code).toBe("unserializable");
      expect(refusal(() => envelopeToJSON({ Other: {} }, [Known])).code).toBe("invalid");
    });
  });
});
