// Schemas that cannot be undone. Each run of one is noted with a copy of its input, the instance keeps the notes, and
// sending looks up the input by the output. So it does not matter where in a message the output ends up.
import { compile, type OneWay } from "../check/compile.js";
import { INPUTS, type Inputs } from "../check/inputs.js";
import { instantiate } from "../check/instances.js";
import { judgeOf } from "../check/judge.js";
import { HELD, Refusal, refuse, type Conversion, type FindConversion } from "../check/run.js";
import { withModifiers } from "../schema/modifiers.js";
import { finder } from "../schema/search.js";
import type { Node } from "../schema/node.js";
import { fromStandard, isStandard, type StandardSchema } from "../schema/standard.js";
import { isSchema, ownSchema, parse, traitsOf } from "../schema/zod.js";
import type { AnyMessage, OneWayField } from "../types.js";
import { bytesOf, isDate, isObject, isPlain, kindOf, tagOf, type Fields } from "../values.js";
import { fieldsOf } from "./fields-of.js";

const findMoved = /* @__PURE__ */ finder(({ marks }) => marks.moved);

/** A copy of the plain data in a value. Binary data that is to be moved stays the sender's own, as in any field. */
function copyOf(value: unknown, moves: boolean, copies = new Map<object, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const inside = (item: unknown): unknown => copyOf(item, moves, copies);
  const started = <T>(copy: T): T => (copies.set(value, copy), copy);
  const kind = kindOf(value);
  if (kind === "map") {
    const map = started(new Map<unknown, unknown>());
    for (const [key, item] of value as unknown as typeof map) map.set(inside(key), inside(item));
    return map;
  }
  if (kind === "set") {
    const set = started(new Set<unknown>());
    for (const item of value as unknown as typeof set) set.add(inside(item));
    return set;
  }
  if (Array.isArray(value) || isPlain(value)) {
    // After a spread even "__proto__" is an own key, so assigning to it cannot reach a prototype.
    const copy = started(Array.isArray(value) ? [...(value as unknown[])] : { ...value }) as Fields;
    for (const key of Object.keys(copy)) if (isObject(copy[key])) copy[key] = inside(copy[key]);
    return copy;
  }
  if (isDate(value)) return new Date(value.getTime());
  const bytes = !moves && bytesOf(value);
  if (!bytes || kindOf(bytes.buffer) !== "arraybuffer") return value;
  const { buffer } = bytes.slice();
  const View = (globalThis as unknown as Record<string, new (buffer: ArrayBuffer) => unknown>)[tagOf(value)]!;
  return kind === "arraybuffer" ? buffer : new View(buffer);
}

function finderOf(conversions: readonly Conversion[]): FindConversion {
  const byNode = new Map<Node, Map<unknown, { turn: number; all: Conversion[] }>>();
  for (const conversion of conversions) {
    const { node, output } = conversion;
    if (!byNode.has(node)) byNode.set(node, new Map());
    const byOutput = byNode.get(node)!;
    if (!byOutput.has(output)) byOutput.set(output, { turn: 0, all: [] });
    byOutput.get(output)!.all.push(conversion);
  }
  return (node, output) => {
    const found = byNode.get(node)?.get(output);
    return found?.all[found.turn++ % found.all.length];
  };
}

/** Whether a node is a `oneWay()`, perhaps in wrappers. */
function isOneWay({ type, parts }: Node): boolean {
  return (
    type === "oneWay" || (/^(optional|nullable|readonly|lazy|intersection|pipe)$/.test(type) && parts.some(isOneWay))
  );
}

const ONE_WAY: OneWay = {
  // A default or a catch has a value of its own, and an intersection or a pipe makes a new one.
  covers: (node) => node.type === "default" || node.type === "catch" || isOneWay(node),

  check(node, side, ordinary) {
    const { type, marks, parts } = node;
    const moves = !!(marks.moved ?? findMoved(marks.oneWay ? parts[0]! : node)?.length);
    const judge = type === "catch" && judgeOf(node, side, compile);
    return (value, run) => {
      const known = run.converted?.(node, value);
      if (known) return run.conversions.push(known) && value;
      if (run.converted && marks.oneWay) return refuse(value, { message: "It was changed after the message was made" });
      if (type === "default" && value !== undefined) return ordinary(value, run);
      // Before the schema runs, since a transform may change what it is given.
      const input = copyOf(value, moves);
      const before = run.conversions.length;
      const inner = judge && compile(parts[0]!, side)(value, run);
      const output = judge ? judge(value, run, [inner]) : ordinary(value, run);
      if (output instanceof Refusal || (judge && !(inner instanceof Refusal))) return output;
      run.conversions.length = before;
      run.conversions.push({ node, input, output });
      return output;
    };
  },

  keep(instance, checked) {
    const { definition, fields, conversions } = checked;
    // Around a whole class, it is the instance that is sent.
    const all = conversions.map((each) => (each.node === definition.root() ? { ...each, output: instance } : each));
    Object.defineProperty(instance, INPUTS, {
      value: (): Inputs => ({ definition, fields, conversions, instance, find: finderOf(all) }),
    });
  },

  change(type, { definition, conversions, instance }, changes) {
    if (!definition.root().keys) {
      const { input } = conversions[0]!;
      return new type({ ...(copyOf(input, true) as Fields), ...changes });
    }
    const held = fieldsOf(instance as AnyMessage);
    const fields = Object.fromEntries(Object.entries(held).filter(([key]) => !Object.hasOwn(changes ?? {}, key)));
    return instantiate(type, { definition, fields, conversions }, { ...held, ...changes });
  },

  revise(given, { definition, fields, conversions }, run) {
    const root = definition.root();
    const { keys, parts, rest } = root;
    const isKept = (key: string): boolean => key in fields && Object.is((given as Fields)[key], fields[key]);
    if (!isObject(given)) return compile(root, HELD)(given, run);
    if (!keys) {
      if (!Object.keys({ ...fields, ...given }).every(isKept)) return compile(root, HELD)(given, run);
      run.conversions.push(...conversions);
      return fields;
    }
    const done: unknown[] = [];
    const others = rest ? Object.keys(given).filter((key) => !keys.includes(key)) : [];
    run.converted = finderOf(conversions);
    for (const [at, key] of [...keys, ...others].entries()) {
      if (isKept(key)) done[at] = compile(parts[at] ?? rest!, HELD)(given[key], run);
    }
    run.converted = undefined;
    return judgeOf(root, HELD, compile)(given, run, done);
  },
};

/**
 * A field whose schema cannot be undone: one with `.transform()` or `z.preprocess()`, or any synchronous Standard
 * Schema, such as valibot's, arktype's or zod 3's. The constructor takes its input, the instance holds its output, and
 * a copy of the input travels. It also goes around the whole schema of a class.
 *
 * ```ts
 * class Search extends Message("Search", { words: oneWay(z.string().transform((text) => text.split(" "))) }) {}
 * ```
 */
export function oneWay<S extends StandardSchema>(schema: S): OneWayField<S> {
  if (!isSchema(schema) && !isStandard(schema))
    throw new TypeError("oneWay() takes a zod schema or a Standard Schema.");
  const innerType = isSchema(schema) ? schema : fromStandard(schema);
  const field = ownSchema({
    oneWay: ONE_WAY,
    innerType,
    like: () => traitsOf(innerType),
    // For an app that uses it with zod directly.
    parse: (payload, options) => parse(innerType, payload.value, options, payload.issues),
  });
  return withModifiers(field) as OneWayField<S>;
}
