import { type Draw, type Kind, type Kit } from "./kind.js";

/** Its text is its own source, less the names that the bundler gives things. */
function leaf(schema: (z: any, kit: Kit) => unknown, ...values: unknown[]): Kind {
  return {
    text: String(schema)
      .replace(/^.*?=>\s*/, "")
      .replaceAll(/\s+/g, " "),
    schema: (kit) => schema(kit.z, kit),
    value(draw) {
      const value = draw.pick(values);
      return typeof value === "function" ? value(draw) : value;
    },
  };
}

const TEXTS = ["", "a", "7", "é😀", "\ud800", "null", "2024-02-29T12:00:00.000Z", "long ".repeat(60)];
const NUMBERS = [0, -0, 1, -1, 0.1, 2 ** 28, -(2 ** 31), 2 ** 53, 1e-300, (draw: Draw) => draw.below(1e6) / 7];
const aDate = (draw: Draw) => new Date(draw.pick([0, -1, 1709208000123]));
const DATA = [
  null,
  undefined,
  1.5,
  "a",
  () => ({ b: [1, { a: null }], a: "x" }),
  () => [[], {}, -0],
  () => ({ when: new Date(5), gone: undefined }),
];

export const text = leaf((z) => z.string(), ...TEXTS);
export const number = leaf((z) => z.number(), ...NUMBERS);
export const literal = (value: string | number): Kind => ({
  text: `z.literal(${JSON.stringify(value)})`,
  schema: ({ z }) => z.literal(value),
  value: () => value,
});

export const forbidden = leaf((z) => z.optional(z.never()), undefined);

export const common: Kind[] = [text, number, leaf((z) => z.boolean(), true, false), leaf((z) => z.int(), 0, 7, -9e9)];

export const rare: Kind[] = [
  leaf((z) => z.null(), null),
  leaf((z) => z.undefined(), undefined),
  leaf((z) => z.void(), undefined),
  leaf((z) => z.nan(), NaN),
  leaf((z) => z.bigint(), 0n, -3n, 2n ** 80n),
  leaf((z) => z.bigint().check(z.gte(0n), z.lt(10n)), 0n, 9n),
  leaf((z) => z.date(), aDate),
  leaf((z) => z.date().check(z.gte(new Date(-1))), aDate),
  leaf((z) => z.literal("a"), "a"),
  leaf((z) => z.literal([0, true, null, "b"]), 0, -0, true, null, "b"),
  leaf((z) => z.literal([undefined, 5n]), undefined, 5n),
  leaf((z) => z.enum(["a", "b", "7"]), "a", "b", "7"),
  leaf((z) => z.enum({ 0: "Low", 1: "High", Low: 0, High: 1 }), 0, 1),
  leaf((z) => z.templateLiteral(["id-", z.int()]), "id-1", "id-20"),
  leaf((z) => z.email(), "ada@example.com"),
  leaf((z) => z.uuid(), "123e4567-e89b-42d3-a456-426614174000"),
  leaf((z) => z.url(), "https://example.com/a?b", " https://example.com "),
  leaf((z) => z.url({ normalize: true }), "HTTPS://Example.com"),
  leaf((z) => z.iso.datetime(), "2024-02-29T12:00:00Z"),
  leaf((z) => z.iso.date(), "2024-02-29"),
  leaf((z) => z.ipv6(), "::1"),
  leaf((z) => z.base64(), "", "YQ=="),
  leaf((z) => z.string().check(z.minLength(1), z.maxLength(3)), "a", "abc", "😀", "😀😀"),
  leaf((z) => z.string().check(z.length(2)), "ab", "😀"),
  leaf((z) => z.string().check(z.regex(/^a+$/g)), "a", "aa"),
  leaf((z) => z.string().check(z.startsWith("a"), z.endsWith("z"), z.includes("-"), z.lowercase()), "a-z"),
  leaf((z) => z.string().check(z.trim(), z.minLength(1)), " a ", "b"),
  leaf((z) => z.string().check(z.maxLength(3), z.trim(), z.toLowerCase()), " A ", "b"),
  leaf((z) => z.string("Give text").check(z.minLength(2, "Give more")), "ab"),
  leaf((z) => z.number().check(z.gt(0), z.lte(1.5)), 1.5, 1e-9, 1),
  leaf((z) => z.number().check(z.gte(0), z.lt(1.5)), 0, -0, 1.25),
  leaf((z) => z.number().check(z.multipleOf(0.1)), 0.3, 2),
  leaf((z) => z.int32(), -(2 ** 31), 5, -0),
  leaf((z) => z.uint32(), 2 ** 32 - 1, 0),
  leaf((z) => z.float32(), 0.5, 1e38),
  leaf((z, kit) => z.number().check(z.overwrite(kit.counted("overwrite", Math.round))), 1.4, -0.2, 3),
  leaf((z) => z.coerce.number(), "5", 5, true, null),
  leaf((z) => z.coerce.string(), 5, "a", null),
  leaf((z) => z.coerce.boolean(), 0, "a", true),
  leaf((z) => z.coerce.bigint(), "5", 5, 5n),
  leaf((z) => z.coerce.date(), 0, "2024-02-29T12:00:00Z", aDate),
  leaf((z) => z.pipe(z.string().check(z.trim()), z.string().check(z.minLength(1))), " a", "b"),
  leaf((z) => z.pipe(z.number(), z.int()), 1, 2),
  leaf((z) => z.pipe(z.unknown(), z.string()), "a"),
  leaf((z) => z.unknown(), ...DATA),
  leaf((z) => z.any(), ...DATA),
  leaf((z, kit) => z.custom(kit.counted("check", (value) => value !== null)), ...DATA.slice(1)),
  leaf(
    (z) => z.instanceof(Uint8Array),
    () => new Uint8Array([0, 255]),
    () => new Uint8Array([1, 2, 3]).subarray(1),
  ),
];

class Point {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}

/** Each held value can be encoded, and the wire side has no default of its own. */
export function codec(name: string, wire: Kind, held: Kind, decode: (wire: any) => any, encode: (held: any) => any) {
  const kind: Kind = {
    text: `codec(${name})`,
    schema(kit) {
      if (kit.plain?.side === "held") return held.schema(kit);
      const steps = { decode: kit.counted("decode", decode), encode: kit.counted("encode", encode) };
      return kit.z.codec(wire.schema(kit), held.schema(kit), steps);
    },
    value: (draw) => (draw.side === "held" ? held : wire).value(draw),
  };
  return kind;
}

export const codecs: Kind[] = [
  codec(
    "text to number",
    leaf((z) => z.string(), "1", "-2.5"),
    number,
    Number,
    String,
  ),
  codec(
    "milliseconds to date",
    leaf((z) => z.number(), 0, 1709208000123),
    leaf((z) => z.date(), aDate),
    (time) => new Date(time),
    (date) => date.getTime(),
  ),
  codec(
    "pair to Point",
    leaf(
      (z) => z.tuple([z.number(), z.number()]),
      (draw: Draw) => [draw.of(number), draw.of(number)],
    ),
    leaf(
      (z) => z.instanceof(Point),
      () => new Point(0.5, -0),
    ),
    ([x, y]) => new Point(x, y),
    ({ x, y }) => [x, y],
  ),
];
