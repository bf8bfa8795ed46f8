// Ajv must find our JSON Schema valid, and find all that we write to fit it.
import fc from "fast-check";
import * as postbus from "postbus";
import { fromJSON, Message, oneWay, toJSONSchema } from "postbus";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { lasting, runs } from "../properties/runs.js";
import { cases, Subject } from "../release/generated/cases.js";
import { validatorFor } from "./ajv.js";
import { zodMinor } from "./support.js";

/** What Ajv says of the JSON of a field. */
function faultsOf(schema: z.core.$ZodType): (value: unknown) => string[] {
  const Box = Message("Box", { value: schema });
  const check = validatorFor(JSON.parse(JSON.stringify(toJSONSchema([Box]))));
  return (value) => check(JSON.parse(JSON.stringify({ Box: { value } })));
}

function written(schema: z.core.$ZodType, value: unknown): unknown {
  return (new (Message("Box", { value: schema }))({ value }).toJSON().Box as { value: unknown }).value;
}

const strict = z.strictObject({ id: z.number() });
const extras = z.record(z.string().regex(/^x-/), z.string());
const endless = (): z.ZodType => z.object({ n: z.number(), kids: z.array(z.lazy(() => endless())) });
const chain = (depth: number, n: unknown = 0): object => ({ n: depth ? 0 : n, kids: depth ? [chain(depth - 1)] : [] });

describe("a hard case", () => {
  // Each row has a value that we write, and may have JSON that we refuse.
  const rows: [string, z.core.$ZodType, unknown, unknown?][] = [
    ["a record with enum keys", z.record(z.enum(["a", "b"]), z.number()), { a: 1, b: 2 }, { a: 1 }],
    ["the same with optional values", z.record(z.enum(["a", "b"]), z.number().optional()), { a: 1 }, { c: 1 }],
    ["a partial record", z.partialRecord(z.enum(["a", "b"]), z.number()), { a: 1 }, { c: 1 }],
    [
      "an object and a record of any key",
      z.object({ a: z.int() }).and(z.record(z.string(), z.number())),
      { a: 1, b: 0.5 },
      { a: 1, b: "" },
    ],
    ["a pattern that ignores case", z.string().regex(/^[a-f]+$/i), "aF", 1],
    ["a pattern of several lines", z.string().regex(/^b$/m).regex(/a.b/s).regex(/^a/), "a\nb", "ca\nb"],
    ["a pattern that is not valid with the u flag", z.string().regex(new RegExp("^[\\w-.]+\\_$")), "a-_"],
    ["a pattern that counts halves of a character", z.string().regex(/^.{2}$/), "😀"],
    ["a bound of Infinity", z.number().max(Infinity).gt(-Infinity), 1, "1"],
    ["a length of Infinity", z.array(z.string().max(Infinity)).max(Infinity), ["a"], [1]],
    ["a multiple of a tenth", z.number().multipleOf(0.1), 0.3],
    ["a multiple of five", z.number().multipleOf(5), 10, 7],
    ["a URL with an umlaut", z.url(), "https://example.com/Köln"],
    ["a time without an offset", z.iso.time(), "10:30:00", "10"],
    ["a local date and time", z.iso.datetime({ local: true }), "2020-01-01T10:30:00", "2020"],
    ["a format that only zod knows", z.nanoid(), "a".repeat(21), "a"],
    ["a literal that JSON lacks", z.literal([Infinity, 1, "2", 2n]), 1, null],
    ["a fallback that does not fit", z.number().min(5).catch(0), "a"],
    ["an input that is trimmed", oneWay(z.string().trim().max(1)), " a ", 1],
    ["an input that is coerced", oneWay(z.coerce.number()), "1"],
    ["a schema without an end", endless(), chain(9), chain(0, "")],
  ];
  // Before, an intersection did not excuse the keys of its other side.
  const newer: typeof rows = [
    ["an object and a record with patterned keys", strict.and(extras), { id: 1, "x-a": "b" }, { id: 1, "x-a": 2 }],
    [
      "an object and a record with enum keys",
      strict.and(z.record(z.enum(["a"]), z.string())),
      { id: 1, a: "b" },
      { id: 1 },
    ],
    ["sides in wrappers", z.lazy(() => strict).and(extras.readonly().nullable()), { id: 1, "x-a": "b" }, { id: "" }],
  ];

  test.each(zodMinor > 1 ? [...rows, ...newer] : rows)("%s", (_, schema, value, wrong) => {
    const faults = faultsOf(schema);
    expect(faults(written(schema, value))).toEqual([]);
    if (wrong === undefined) return;
    expect(() => fromJSON({ Box: { value: wrong } }, [Message("Box", { value: schema })])).toThrow(/^Invalid Box/);
    expect(faults(wrong)).not.toEqual([]);
  });
});

test("text with generated checks fits", lasting(60_000), () => {
  const atom = fc.constantFrom("a", "B", ".", "\\w", "\\S", "[^a]", "[a-c]", "\\-", "😀", "\\n", "(a|é)");
  const source = fc.array(fc.tuple(atom, fc.constantFrom("", "", "*", "+", "?", "{2}")), { maxLength: 3 });
  const check = fc.oneof(
    fc.tuple(source, fc.subarray([..."ims"]), fc.boolean()).map(([parts, flags, whole]) => {
      const text = parts.flat().join("");
      return z.regex(new RegExp(whole ? `^${text}$` : text, flags.join("")));
    }),
    fc.constantFrom(0, 1, 1.5, 2).map((n) => z.minLength(n)),
    fc.constantFrom(2, 2.5, 3, Infinity).map((n) => z.maxLength(n)),
    fc.constantFrom(z.startsWith("a"), z.endsWith("-"), z.includes("a", { position: 2 }), z.lowercase()),
  );
  const units = [..."aAbB-é😀\n"];
  const texts = ["", ...units, ...units.flatMap((a) => units.flatMap((b) => [a + b, `${a + b}a`]))];
  const property = fc.property(fc.array(check, { minLength: 1, maxLength: 2 }), (checks) => {
    const schema = z.string().check(...checks);
    const faults = faultsOf(schema);
    for (const text of texts) if (schema.safeParse(text).success) expect(faults(text), text).toEqual([]);
  });
  fc.assert(property, runs(200));
});

test.each(["classic", "mini"] as const)("a generated message of zod %s fits", lasting(60_000), (flavour) => {
  let checked = 0;
  const property = fc.property(cases, fc.boolean(), ({ kind, drawings }, wrapped) => {
    const subject = new Subject(postbus, flavour, kind);
    const Box: any = wrapped ? Message("Box", { value: oneWay(kind.schema(subject.kit)) }) : subject.Box;
    const faults = validatorFor(JSON.parse(JSON.stringify(toJSONSchema([Box]))));
    for (const drawing of drawings) {
      let text: string;
      try {
        const fields = subject.fields(wrapped ? "wire" : "held", drawing);
        const message = new Box(wrapped ? { value: fields } : fields);
        text = JSON.stringify(message);
        // Some generated schemas do not accept their own output, or change it.
        if (!fromJSON(text, [Box]).equals(message)) continue;
      } catch {
        continue;
      }
      expect(faults(JSON.parse(text)), text).toEqual([]);
      checked++;
    }
  });
  fc.assert(property, { ...runs(100), seed: runs(100).seed * 2 + Number(flavour === "mini") });
  expect(checked).toBeGreaterThan(100);
});
