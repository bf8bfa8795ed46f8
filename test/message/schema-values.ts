// Values for a schema that someone else wrote, drawn from its definition. Not all are valid: zod is asked afterwards.
import type { Draw } from "../release/generated/kind.js";

const TEXTS: Record<string, string> = {
  url: "https://example.com/a",
  datetime: "2020-01-02T03:04:05Z",
  date: "2020-01-02",
  email: "ada@example.com",
  uuid: "123e4567-e89b-42d3-a456-426614174000",
};
const SOME_TEXTS = ["YWJj", "", "/a/b", "file:///a", "https://example.com/"];
const DEEP = 7;

export function valueFor(schema: any, draw: Draw, depth = 0): any {
  const { def, values } = schema._zod;
  const inside = (part: unknown) => valueFor(part, draw, depth + 1);
  const same = (part: unknown) => valueFor(part, draw, depth);
  const several = <T>(make: () => T, least = 0) =>
    Array.from({ length: least + (depth < DEEP ? draw.below(3) : 0) }, make);
  const checks = [def, ...(def.checks ?? []).map((check: any) => check._zod.def)];
  const data = () => draw.pick([{}, { a: [1, { b: null }] }, "text", 2.5, true]);

  switch (def.type) {
    case "string":
      return TEXTS[checks.find(({ format }) => format)?.format] ?? draw.pick(SOME_TEXTS);
    case "number":
      return draw.pick([0, 1, 1, 2, 0.5]);
    case "boolean":
      return draw.chance(0.5);
    case "literal":
    case "enum":
    case "null":
    case "undefined":
      return draw.pick([...values]);
    case "object": {
      const present = Object.entries<any>(def.shape).filter(
        ([, field]) => !field._zod.optin || (depth < DEEP && draw.chance(0.5)),
      );
      const other = def.catchall?._zod.def.type !== "never" &&
        draw.chance(0.2) && { other: def.catchall ? inside(def.catchall) : 1 };
      return { ...Object.fromEntries(present.map(([key, field]) => [key, inside(field)])), ...other };
    }
    case "array": {
      const exact = checks.find(({ check }) => check === "length_equals");
      if (exact) return Array.from({ length: exact.length }, () => inside(def.element));
      const items = several(() => inside(def.element), Math.max(0, ...checks.map((each) => each.minimum ?? 0)));
      // A ring of a polygon ends where it starts.
      return items.length > 3 ? [...items, structuredClone(items[0])] : items;
    }
    case "tuple":
      return [...def.items.map(inside), ...(def.rest ? several(() => inside(def.rest)) : [])];
    case "record":
      return Object.fromEntries(several(() => [inside(def.keyType), inside(def.valueType)]));
    case "union":
      return inside(draw.pick(def.options));
    case "intersection":
      return { ...same(def.right), ...same(def.left) };
    case "lazy":
      return same(def.getter());
    case "pipe":
      return same(def.in._zod.def.type === "transform" ? def.out : def.in);
    case "nullable":
      return draw.chance(0.2) ? null : same(def.innerType);
    case "never":
      return undefined;
    default:
      return def.innerType ? same(def.innerType) : data();
  }
}
