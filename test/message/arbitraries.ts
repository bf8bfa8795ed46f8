// Random schemas, each with a generator of values that fit it.
import fc from "fast-check";
import { Message, oneOf, transfer } from "postbus";
import type * as mini from "zod/mini";
import { Complex, complexCodec } from "./support.js";

export interface Sample {
  /** How the schema was put together, for the report of a failure. */
  toString(): string;
  schema: mini.ZodMiniType;
  values: fc.Arbitrary<unknown>;
}

function sample(label: string, schema: unknown, values: fc.Arbitrary<unknown>): Sample {
  return { toString: () => label, schema: schema as mini.ZodMiniType, values };
}

// JSON drops the sign of zero, which is the one change that it is allowed.
const numbers = fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0);
const dates = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-01-01"), noInvalidDate: true });
const texts = fc.oneof(
  fc.string({ unit: "binary" }),
  dates.map((date) => date.toISOString()),
  fc.constantFrom("12", "AA==", '{"a":1}'),
);
const keys = fc.constantFrom("a", "b", "$date", "0", "");
const few = { maxLength: 3 };

function leaves(z: typeof mini): Sample[] {
  const data = fc.jsonValue({ maxDepth: 2 }).map((value): unknown => JSON.parse(JSON.stringify(value)));
  return [
    sample("string", z.string(), texts),
    sample("number", z.number(), numbers),
    sample("boolean", z.boolean(), fc.boolean()),
    sample("null", z.null(), fc.constant(null)),
    sample("enum", z.enum(["x", "12"]), fc.constantFrom("x", "12")),
    sample("bigint", z.bigint(), fc.oneof(fc.bigInt(), fc.constant(12n))),
    sample("date", z.date(), dates),
    sample(
      "bytes",
      z.instanceof(Uint8Array),
      fc.uint8Array().map((bytes) => bytes.subarray(bytes.length % 2)),
    ),
    sample("int16s", transfer(z.instanceof(Int16Array)), fc.int16Array()),
    sample(
      "complex",
      complexCodec(z).codec,
      fc.tuple(numbers, numbers).map(([re, im]) => new Complex(re, im)),
    ),
    sample("stringbool", z.stringbool(), fc.boolean()),
    sample("unknown", z.unknown(), data),
  ];
}

function containers(z: typeof mini, a: Sample, b: Sample): Sample[] {
  const pair = fc.record({ a: a.values, b: b.values }, { noNullPrototype: true });
  const shape = { a: a.schema, b: b.schema };
  const [First, Second] = [Message("First", shape), Message("Second", shape)];
  const tagged = (is: string, { schema }: Sample) => z.object({ is: z.literal(is), value: schema });
  const taggedValues = (is: string, { values }: Sample) => values.map((value) => ({ is, value }));
  const of = (name: string) => `${name}(${String(a)}, ${String(b)})`;
  return [
    sample(`array(${String(a)})`, z.array(a.schema), fc.array(a.values, few)),
    sample(
      `set(${String(a)})`,
      z.set(a.schema),
      fc.array(a.values, few).map((items) => new Set(items)),
    ),
    sample(`record(${String(a)})`, z.record(z.string(), a.schema), fc.dictionary(keys, a.values)),
    sample(`nullable(${String(a)})`, z.nullable(a.schema), fc.option(a.values)),
    sample(
      `lazy(${String(a)})`,
      z.lazy(() => a.schema),
      a.values,
    ),
    sample(
      of("map"),
      z.map(a.schema, b.schema),
      fc.array(fc.tuple(a.values, b.values), few).map((all) => new Map(all)),
    ),
    sample(of("tuple"), z.tuple([a.schema, b.schema]), fc.tuple(a.values, b.values)),
    sample(of("strict"), z.strictObject(shape), pair),
    sample(
      of("partial"),
      z.object({ a: z.optional(a.schema), b: (z.exactOptional ?? z.optional)(b.schema) }),
      fc.record({ a: a.values, b: b.values }, { requiredKeys: [] }),
    ),
    sample(of("both"), z.intersection(z.object({ a: a.schema }), z.object({ b: b.schema })), pair),
    sample(
      of("tagged"),
      z.discriminatedUnion("is", [tagged("a", a), tagged("b", b)]),
      fc.oneof(taggedValues("a", a), taggedValues("b", b)),
    ),
    sample(
      of("class"),
      First.schema(),
      pair.map((fields) => new First(fields)),
    ),
    sample(
      of("oneOf"),
      oneOf(First, Second),
      fc.tuple(pair, fc.constantFrom(First, Second)).map(([fields, type]) => new type(fields)),
    ),
  ];
}

/** Schemas whose values may be impossible to tell apart once they have left. */
function ambiguous(z: typeof mini, a: Sample, b: Sample): Sample[] {
  const either = fc.oneof(a.values, b.values);
  const [left, right] = [a, b].map(({ schema }) => z.strictObject({ a: schema }));
  return [
    sample(`union(${String(a)}, ${String(b)})`, z.union([a.schema, b.schema]), either),
    sample(
      `objects(${String(a)}, ${String(b)})`,
      z.union([left!, right!]),
      either.map((value) => ({ a: value })),
    ),
    sample(
      `holes(${String(a)})`,
      z.array(z.optional(a.schema)),
      fc.array(fc.option(a.values, { nil: undefined }), few),
    ),
  ];
}

/** A schema and one value of it. */
export function samples(z: typeof mini, { unions }: { unions: boolean }): fc.Arbitrary<[Sample, unknown]> {
  const leaf = fc.constantFrom(...leaves(z));
  const around = (inner: fc.Arbitrary<Sample>): fc.Arbitrary<Sample> =>
    fc.tuple(inner, inner, fc.nat(), fc.boolean()).map(([a, b, pick, risky]) => {
      const choices = (unions && risky ? ambiguous : containers)(z, a, b);
      return choices[pick % choices.length]!;
    });
  const shallow = fc.oneof(leaf, around(leaf));
  const deep = fc.oneof(around(leaf), around(shallow), around(around(shallow)));
  return deep.chain((chosen) => fc.tuple(fc.constant(chosen), chosen.values));
}
