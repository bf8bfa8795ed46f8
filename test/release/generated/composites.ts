import { Draw, isPlain, type Kind, type Kit, zodHas } from "./kind.js";
import { codec, literal } from "./leaves.js";

export type Shape = [key: string, kind: Kind][];

const texts = (kinds: Kind[]) => kinds.map(({ text }) => text).join(", ");
const schemas = (kinds: Kind[], kit: Kit) => kinds.map((kind) => kind.schema(kit));
const known = (names: string[]) => names.filter(zodHas);

/** Whether to leave a value out, in place of giving it as `undefined`. */
const absent = (draw: Draw, value: unknown) => value === undefined && draw.chance(0.7);

export function object(shape: Shape, mode: string | Kind = "object"): Kind {
  const inside = `{ ${shape.map(([key, { text }]) => `${JSON.stringify(key)}: ${text}`).join(", ")} }`;
  return {
    text: typeof mode === "string" ? `z.${mode}(${inside})` : `z.object(${inside}).catchall(${mode.text})`,
    schema(kit) {
      const fields = Object.fromEntries(shape.map(([key, kind]) => [key, kind.schema(kit)]));
      if (typeof mode === "string") return kit.z[mode](fields);
      const base = kit.z.object(fields);
      return base.catchall ? base.catchall(mode.schema(kit)) : kit.z.catchall(base, mode.schema(kit));
    },
    value(draw) {
      const entries = shape.map(([key, kind]) => [key, draw.of(kind)]).filter(([, value]) => !absent(draw, value));
      if (mode !== "strictObject" && draw.chance(mode === "object" ? 0.1 : 0.6)) {
        entries.push([draw.pick(["more", "3"]), typeof mode === "string" ? draw.pick([1, "a", [{}]]) : draw.of(mode)]);
      }
      return Object.fromEntries(draw.chance(0.3) ? draw.shuffled(entries) : entries);
    },
  };
}

export const WRAPPERS = known(["optional", "exactOptional", "nullable", "nullish", "readonly", "nonoptional", "lazy"]);
const EMPTY: Record<string, unknown[]> = {
  optional: [undefined],
  exactOptional: [undefined],
  nullable: [null],
  nullish: [null, undefined],
};

export function wrapped(name: string, inner: Kind): Kind {
  return {
    text: `z.${name}(${inner.text})`,
    schema(kit) {
      const schema = inner.schema(kit);
      return kit.z[name](name === "lazy" ? () => schema : schema);
    },
    value: (draw) => (EMPTY[name] && draw.chance(0.35) ? draw.pick(EMPTY[name]) : inner.value(draw)),
  };
}

export const hasCodec = ({ text }: Kind) => text.includes("codec(");
export const hasClass = ({ text }: Kind) => /\.schema\(\)|oneOf\(/.test(text);

export function withFallback(name: "_default" | "prefault" | "catch", inner: Kind, seed: number, fresh: boolean): Kind {
  // A prefault is parsed, so it would have to be of one side for the constructor and of the other for the receiver.
  if (name === "prefault" && (hasCodec(inner) || hasClass(inner))) return withFallback("_default", inner, seed, fresh);
  return {
    text: `z.${name}(${inner.text}, ${fresh ? "() => " : ""}value${seed})`,
    schema(kit) {
      const real = kit.plain?.of ?? kit;
      const make = () => real.uncounted(() => inner.value(new Draw(real, "held", { seed })));
      return kit.z[name](inner.schema(kit), fresh ? kit.counted("default", make) : make());
    },
    value: (draw) => (draw.chance(0.35) ? undefined : inner.value(draw)),
  };
}

/** Refuses a few values of every type. */
function acceptable(value: any): boolean {
  if (value === -1 || value === "7") return false;
  return (isPlain(value) ? Object.keys(value).length : Array.isArray(value) ? value.length : value?.size) !== 3;
}

const CHECKS: Record<string, (kit: Kit) => unknown> = {
  refine: (kit) => kit.z.refine(kit.counted("check", acceptable)),
  refineAndAbort: (kit) => kit.z.refine(kit.counted("check", acceptable), { abort: true, error: "No", path: ["at"] }),
  superRefine: (kit) =>
    kit.z.superRefine(
      kit.counted("check", (value, context) => {
        if (acceptable(value)) return;
        for (const path of [[], ["a", 0]]) context.addIssue({ code: "custom", message: "Not that", path });
      }),
    ),
  overwrite: (kit) => kit.z.overwrite(kit.counted("overwrite", (value) => (value === "" ? "a" : value))),
};
export const CHECK_NAMES = Object.keys(CHECKS);

export function checked(name: string, inner: Kind): Kind {
  // A check on a codec or a class has no counterpart in a schema that is zod's alone.
  if (/^(codec|oneOf|Class)/.test(inner.text)) return inner;
  return { ...inner, text: `${inner.text}.${name}()`, schema: (kit) => inner.schema(kit).check(CHECKS[name]!(kit)) };
}

export function array(item: Kind, [least, most]: number[] = []): Kind {
  return {
    text: `z.array(${item.text})${least === undefined ? "" : `.min(${least}).max(${most})`}`,
    schema(kit) {
      const { z } = kit;
      const list = z.array(item.schema(kit));
      if (least === undefined) return list;
      return least === most ? list.check(z.length(least)) : list.check(z.minLength(least), z.maxLength(most));
    },
    value: (draw) => draw.several(() => draw.of(item), least, Math.min(most ?? 3, 4)),
  };
}

export function tuple(items: Kind[], rest: Kind | undefined): Kind {
  return {
    text: `z.tuple([${texts(items)}]${rest ? `, ${rest.text}` : ""})`,
    schema: (kit) => kit.z.tuple(schemas(items, kit), rest?.schema(kit)),
    value(draw) {
      const values = [...items.map((item) => draw.of(item)), ...(rest ? draw.several(() => draw.of(rest)) : [])];
      while (values.length > 0 && absent(draw, values.at(-1))) values.pop();
      return values;
    },
  };
}

interface Keys {
  maker: string;
  schema(z: any): unknown;
  keys(draw: Draw): string[];
}

const numbered = (prefix: string) => (draw: Draw) => draw.several((index) => `${prefix}${index * 2 + draw.below(2)}`);
const anyKeys = (draw: Draw) =>
  draw.several((index) => (index > 3 ? `k${index}` : draw.pick(["a", "b", "", "10", "2", "constructor", "__proto__"])));

const RECORDS: Record<string, Keys> = {
  text: { maker: "record", schema: (z) => z.string(), keys: anyKeys },
  pattern: { maker: "record", schema: (z) => z.string().check(z.regex(/^k\d+$/)), keys: numbered("k") },
  trimmed: { maker: "record", schema: (z) => z.string().check(z.trim()), keys: numbered(" k") },
  number: { maker: "record", schema: (z) => z.number(), keys: numbered("") },
  enum: { maker: "record", schema: (z) => z.enum(["a", "b"]), keys: (draw) => draw.shuffled(["a", "b"]) },
  literals: { maker: "record", schema: (z) => z.literal(["b", 1]), keys: () => ["b", "1"] },
  partial: {
    maker: "partialRecord",
    schema: (z) => z.enum(["a", "b", "c"]),
    keys: (draw) => draw.shuffled(["a", "b", "c"]).slice(draw.below(4)),
  },
  loose: {
    maker: "looseRecord",
    schema: (z) => z.string().check(z.regex(/^k/)),
    keys: (draw) => [...numbered("k")(draw), "other"],
  },
};
export const RECORD_NAMES = Object.keys(RECORDS).filter((name) => zodHas(RECORDS[name]!.maker));

export function record(name: string, item: Kind): Kind {
  const { maker, schema, keys } = RECORDS[name]!;
  return {
    text: `z.${maker}(${name}, ${item.text})`,
    schema: (kit) => kit.z[maker](schema(kit.z), item.schema(kit)),
    value: (draw) => Object.fromEntries(keys(draw).map((key) => [key, draw.of(item)])),
  };
}

export function map(key: Kind, item: Kind): Kind {
  return {
    text: `z.map(${texts([key, item])})`,
    schema: (kit) => kit.z.map(key.schema(kit), item.schema(kit)),
    value: (draw) => new Map(draw.several(() => [draw.of(key), draw.of(item)] as const)),
  };
}

export function set(item: Kind, bounded: boolean): Kind {
  return {
    text: `z.set(${item.text})${bounded ? ".max(2)" : ""}`,
    schema: (kit) => kit.z.set(item.schema(kit)).check(...(bounded ? [kit.z.maxSize(2)] : [])),
    value: (draw) => new Set(draw.several(() => draw.of(item))),
  };
}

export const UNIONS = known(["union", "xor"]);

export function union(options: Kind[], maker = "union"): Kind {
  return {
    text: `z.${maker}([${texts(options)}])`,
    schema: (kit) => kit.z[maker](schemas(options, kit)),
    value: (draw) => draw.pick(options).value(draw),
  };
}

export function tagged(shapes: [Shape, string][], discriminated: boolean): Kind {
  const options = shapes.map(([shape, mode], index) => object([["type", literal(index || "first")], ...shape], mode));
  if (!discriminated) return union(options);
  return {
    ...union(options),
    text: `z.discriminatedUnion("type", [${texts(options)}])`,
    schema: (kit) => kit.z.discriminatedUnion("type", schemas(options, kit)),
  };
}

export function intersection(left: Kind, right: Kind): Kind {
  return {
    text: `z.intersection(${texts([left, right])})`,
    schema: (kit) => kit.z.intersection(left.schema(kit), right.schema(kit)),
    value(draw) {
      const [one, other] = [left.value(draw), right.value(draw)];
      return isPlain(one) && isPlain(other) ? { ...one, ...other } : one;
    },
  };
}

/** `{ item, children }`, which refers to itself through a getter. */
export function tree(item: Kind): Kind {
  const kind: Kind = {
    text: `tree(${item.text})`,
    schema(kit) {
      const node: unknown = kit.z.object({
        item: item.schema(kit),
        get children() {
          return kit.z.optional(kit.z.array(node));
        },
      });
      return node;
    },
    value: (draw) => ({
      item: draw.of(item),
      ...(draw.chance(0.6) && { children: draw.several(() => draw.of(kind)) }),
    }),
  };
  return kind;
}

/** An item, or a list or `{ next }` of the same again, through `z.lazy()`. */
export function nest(item: Kind): Kind {
  const kind: Kind = {
    text: `nest(${item.text})`,
    schema(kit) {
      const { z } = kit;
      const inner = item.schema(kit);
      const self: unknown = z.lazy(() => z.union([inner, z.array(self), z.object({ next: self })]));
      return self;
    },
    value(draw) {
      if (draw.deep || draw.chance(0.5)) return item.value(draw);
      return draw.chance(0.5) ? draw.several(() => draw.of(kind)) : { next: draw.of(kind) };
    },
  };
  return kind;
}

/** A codec whose wire side is `{ boxed }`, around anything else. */
export function boxed(wire: Kind, held: Kind): Kind {
  const box = object([["boxed", wire]]);
  return codec(
    `box of ${wire.text}`,
    box,
    held,
    ({ boxed }) => boxed,
    (value) => ({ boxed: value }),
  );
}

function instance(name: string, fields: Kind, draw: Draw): unknown {
  const given = fields.value(draw);
  if (draw.side === "wire") return given;
  try {
    return new (draw.kit.classOf(name, fields))(given);
  } catch {
    // Bare fields are one more wrong value.
    return given;
  }
}

/** What zod alone would make of a class in a field. */
function standIn(name: string, fields: Kind, kit: Kit): unknown {
  const { z } = kit;
  const { prototype } = kit.classOf(name, fields);
  if (kit.plain?.side === "held") return z.instanceof(prototype.constructor);
  const adopt = (values: object) => Object.assign(Object.create(prototype), values);
  return z.pipe(fields.schema(kit), z.transform(adopt));
}

export function nested(fields: Kind): Kind {
  return {
    text: `Class(${fields.text}).schema()`,
    schema: (kit) => (kit.plain ? standIn("Part", fields, kit) : kit.classOf("Part", fields).schema()),
    value: (draw) => instance("Part", fields, draw),
  };
}

export function oneOf(options: Kind[]): Kind {
  const named = options.map((fields, index) => [`Option${index}`, fields] as const);
  return {
    text: `oneOf(${texts(options)})`,
    schema(kit) {
      const { z, plain, postbus } = kit;
      if (!plain) return (postbus.oneOf as any)(...named.map(([name, fields]) => kit.classOf(name, fields)));
      const open = (envelope: object) => Object.values(envelope)[0];
      return z.union(
        named.map(([name, fields]) => {
          const schema = standIn(name, fields, kit);
          return plain.side === "held" ? schema : z.pipe(z.strictObject({ [name]: schema }), z.transform(open));
        }),
      );
    },
    value(draw) {
      const [name, fields] = draw.pick(named);
      const value = instance(name, fields, draw);
      return draw.side === "wire" ? { [name]: value } : value;
    },
  };
}
