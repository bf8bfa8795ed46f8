// Every kind of schema, through every form: held, cloned, written as JSON, and described by JSON Schema.
import { fromEnvelope, Message, oneOf, toJSONSchema, transfer } from "postbus";
import { describe, expect, test } from "vitest";
import type { $ZodObject, $ZodType } from "zod/v4/core";
import { validatorFor } from "./ajv.js";
import { byClone, byJSON, Complex, complexCodec, flavours, zodMinor } from "./support.js";

const ISO = "2012-04-03T10:30:00.000Z";
const day = new Date(ISO);
const i = new Complex(0, 1);

describe.each(flavours)("with $flavour", ({ z }) => {
  const { codec } = complexCodec(z);
  class Cat extends Message("Cat", { born: z.date(), lives: z._default(z.number(), 9) }) {}
  class Dog extends Message("Dog", { born: z.date(), lives: z._default(z.number(), 1) }) {}
  class Fish extends Message("Fish", { fins: z.number() }) {}
  const [cat, catJSON] = [new Cat({ born: day }), { born: ISO, lives: 9 }];
  const millis = z.codec(z.number(), z.date(), { encode: (date) => date.getTime(), decode: (n) => new Date(n) });
  // The flavours spell .catchall() differently, so it is set in the definition.
  const open: $ZodObject = z.object({ a: z.string() });
  const chain: $ZodType = z.lazy(() => z.object({ at: codec, next: z.optional(chain) }));
  const folder = z.object({
    at: millis,
    get inside() {
      return z.array(folder);
    },
  });
  const shape = z.discriminatedUnion("is", [
    z.object({ is: z.literal("text"), value: z.string() }),
    z.object({ is: z.literal("date"), value: z.date() }),
    z.object({ is: z.literal("complex"), value: codec }),
    z.object({ is: z.literal("any"), value: z.unknown() }),
  ]);

  // The schema, a value, and its JSON.
  const kinds: Record<string, [$ZodType, unknown, unknown]> = {
    "text that looks like a date": [z.string(), ISO, ISO],
    "a lone surrogate": [z.string(), "\ud800", "\ud800"],
    "a string format": [z.email(), "ada@example.com", "ada@example.com"],
    "trimmed text": [z.string().check(z.trim()), "a", "a"],
    "a template literal": [z.templateLiteral([z.number(), "px"]), "4px", "4px"],
    "an integer": [z.int(), 3, 3],
    "a brand": [z.number().brand("Metres"), 3, 3],
    "a boolean": [z.boolean(), false, false],
    null: [z.null(), null, null],
    "a required undefined": [z.undefined(), undefined, undefined],
    void: [z.void(), undefined, undefined],
    "an enum": [z.enum(["a", "b"]), "b", "b"],
    "a bigint": [z.bigint(), -(2n ** 70n), "-1180591620717411303424"],
    "a bigint literal": [z.literal([5n, "five"]), 5n, "5"],
    "a date": [z.date(), day, ISO],
    "z.instanceof(Date)": [z.instanceof(Date), day, ISO],
    "a coerced date": [z.coerce.date(), day, ISO],
    "a coerced number": [z.coerce.number(), 5, 5],
    "z.stringbool": [z.stringbool(), true, "true"],
    bytes: [z.instanceof(Uint8Array), new Uint8Array([251, 255]), "+/8="],
    "refined bytes": [z.instanceof(Uint8Array).check(z.refine((b) => b.length < 9)), new Uint8Array([1]), "AQ=="],
    "bytes that look like digits": [z.instanceof(Uint8Array), new Uint8Array([215, 109, 248]), "1234"],
    "moved bytes": [transfer(z.instanceof(ArrayBuffer)), new Uint8Array([1]).buffer, "AQ=="],
    floats: [z.instanceof(Float32Array), new Float32Array([1]), "AACAPw=="],
    "64-bit integers": [z.instanceof(BigInt64Array), new BigInt64Array([1n]), "AQAAAAAAAAA="],
    "a DataView": [z.instanceof(DataView), new DataView(new ArrayBuffer(1)), "AA=="],
    "a list": [z.array(z.date()), [day], [ISO]],
    "a list with undefined": [z.array(z.optional(z.date())), [undefined, day], [null, ISO]],
    "a tuple": [z.tuple([z.string(), z.date()], codec), [ISO, day, i], [ISO, ISO, [0, 1]]],
    "a short tuple": [z.tuple([z.date(), z.optional(codec)]), [day], [ISO]],
    "a record": [z.record(z.string(), Cat.schema()), { tom: cat }, { tom: catJSON }],
    "a record with numeric keys": [z.record(z.number(), z.bigint()), { 1: 1n }, { 1: "1" }],
    "a partial record": [z.partialRecord(z.enum(["a", "b"]), codec), { a: i }, { a: [0, 1] }],
    "a loose record": [z.looseRecord?.(z.email(), codec), { "a@b.cd": i, n: 1 }, { "a@b.cd": [0, 1], n: 1 }],
    "a map": [z.map(z.date(), codec), new Map([[day, i]]), [[ISO, [0, 1]]]],
    "z.instanceof(Map)": [z.instanceof(Map), new Map([["a", [1]]]), [["a", [1]]]],
    "a set": [z.set(Cat.schema()), new Set([cat]), [catJSON]],
    "a strict object": [z.strictObject({ a: codec }), { a: i }, { a: [0, 1] }],
    "a loose object": [z.looseObject({ a: z.date() }), { a: day, b: ISO }, { a: ISO, b: ISO }],
    "a catch-all": [z.clone(open, { ...open._zod.def, catchall: codec }), { a: "", b: i }, { a: "", b: [0, 1] }],
    "an intersection": [
      z.intersection(
        z.strictObject({ a: codec, both: z.object({ x: z.date() }) }),
        z.object({ b: z.bigint(), both: z.object({ y: millis }) }),
      ),
      { a: i, b: 1n, both: { x: day, y: new Date(5) } },
      { a: [0, 1], b: "1", both: { x: ISO, y: 5 } },
    ],
    "an intersection with a union": [
      z.intersection(shape, z.object({ at: millis })),
      { is: "complex", value: i, at: new Date(5) },
      { is: "complex", value: [0, 1], at: 5 },
    ],
    "text in string | date": [z.union([z.date(), z.string()]), ISO, ISO],
    "a date in number | date": [z.union([z.number(), z.date()]), day, ISO],
    "a date in literal | date": [z.union([z.literal("never"), z.date()]), day, ISO],
    "a bigint in date | bigint": [z.union([z.date(), z.bigint()]), 20120403n, "20120403"],
    "a number in bigint | number": [z.union([z.bigint(), z.number()]), 5, 5],
    "a codec in a union": [z.union([z.string(), codec]), i, [0, 1]],
    "a codec in z.xor": [z.xor?.([z.string(), codec]), i, [0, 1]],
    "objects told apart by their keys": [
      z.union([z.object({ at: z.string(), a: z.null(), n: z.number() }), z.object({ at: z.date() })]),
      { at: day },
      { at: ISO },
    ],
    "tuples told apart by a literal": [
      z.union([z.tuple([z.literal(1), z.string()]), z.tuple([z.literal(2), z.date()])]),
      [2, day],
      [2, ISO],
    ],
    "classes with different fields in a union": [z.union([Fish.schema(), Cat.schema()]), cat, catJSON],
    "text in a discriminated union": [shape, { is: "text", value: ISO }, { is: "text", value: ISO }],
    "a date in a discriminated union": [shape, { is: "date", value: day }, { is: "date", value: ISO }],
    "undefined in a discriminated union": [shape, { is: "any", value: undefined }, { is: "any" }],
    "oneOf with equal fields": [
      z.array(oneOf(Cat, Dog)),
      [new Dog({ born: day }), cat],
      [{ Dog: { born: ISO, lives: 1 } }, { Cat: catJSON }],
    ],
    "a null class": [Cat.schema().nullable().optional(), null, null],
    "a moved class": [transfer(oneOf(Cat).nullable()).optional(), cat, { Cat: catJSON }],
    "a null codec": [z.nullable(codec), null, null],
    "an undefined codec": [z.array(z.optional(codec)), [undefined], [null]],
    "a read-only list": [z.readonly(z.array(codec)), [i], [[0, 1]]],
    "a catch": [z.catch(millis, day), new Date(5), 5],
    "a pipe": [z.pipe(z.string(), z.email()), "ada@example.com", "ada@example.com"],
    "a pipe into a codec": [z.pipe(z.number().check(z.gte(0)), millis), new Date(5), 5],
    "a pipe out of a codec": [z.pipe(millis, z.date()), new Date(5), 5],
    "a codec into a codec": [z.codec(z.string(), millis, { encode: String, decode: Number }), new Date(5), "5"],
    "a codec to a class": [
      z.codec(z.number(), Fish.schema(), { encode: ({ fins }) => fins, decode: (fins) => new Fish({ fins }) }),
      new Fish({ fins: 2 }),
      2,
    ],
    "a codec from a class": [
      z.codec(Cat.schema(), z.date(), { encode: (born) => new Cat({ born }), decode: ({ born }) => born }),
      day,
      catJSON,
    ],
    "recursion through z.lazy": [chain, { at: i, next: { at: i } }, { at: [0, 1], next: { at: [0, 1] } }],
    "recursion through a getter": [
      folder,
      { at: new Date(1), inside: [{ at: new Date(2), inside: [] }] },
      { at: 1, inside: [{ at: 2, inside: [] }] },
    ],
    "z.json()": [z.json(), { a: [1, null, ISO] }, { a: [1, null, ISO] }],
    "JSON data in z.unknown()": [z.unknown(), { $date: ISO, a: ["{}"] }, { $date: ISO, a: ["{}"] }],
    "undefined in z.any()": [z.any(), undefined, undefined],
    "z.custom()": [z.custom(), { a: [1] }, { a: [1] }],
  };

  const lackedByOldest: Record<string, string> = {
    "a required undefined": "To it, such a key may be missing",
    "a loose record": "It has no z.looseRecord()",
    "a codec in z.xor": "It has no z.xor()",
    "refined bytes": "A refined z.instanceof() forgets its class",
    "a record with numeric keys": "It does not read a key as a number",
    "an intersection": "A strict side refuses the keys of the other",
  };

  test.for(Object.entries(kinds))("%s comes back as it left", ([name, [schema, value, json]], { skip }) => {
    skip(zodMinor === 1 && name in lackedByOldest, lackedByOldest[name]);
    const Box = Message("Box", { value: schema });
    const box = new Box({ value });
    expect(box.value).toStrictEqual(value);
    expect(byClone(box)).toStrictEqual(box);
    expect(box.toJSON()).toStrictEqual({ Box: json === undefined ? {} : { value: json } });
    expect(byJSON(box)).toStrictEqual(box);
    expect(byJSON(box).equals(box)).toBe(true);
    expect(validatorFor(toJSONSchema([Box]))(box.toJSON())).toEqual([]);
  });

  test("a default is a decoded value, a prefault an encoded one, and both ends supply them", () => {
    const Box = Message("Box", {
      a: z._default(codec, i),
      b: z.prefault(codec, [0, 1]),
      c: z.prefault(Cat.schema(), cat),
      d: z.prefault(z.object({ e: z._default(millis, day) }), {}),
    });
    const expected = { a: i, b: i, c: cat, d: { e: day } };
    expect({ ...new Box() }).toStrictEqual(expected);
    expect({ ...fromEnvelope({ Box: {} }, [Box]) }).toStrictEqual(expected);
  });
});
