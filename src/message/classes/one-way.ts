// Schemas that cannot be undone. Each run of one is noted with a copy of its input, the instance keeps the notes, and
// sending looks up the input by the output. So it does not matter where in a message the output ends up.
import { compile, type OneWay } from "../check/compile.js";
import { INPUTS, type Inputs } from "../check/inputs.js";
import { instantiate, type Checked } from "../check/instances.js";
import { checksOf, judgeOf } from "../check/judge.js";
import { HELD, Refusal, refuse, Run, type Compile, type Conversion, type FindConversion } from "../check/run.js";
import { unionCheck } from "../check/unions.js";
import { withModifiers } from "../schema/modifiers.js";
import { finder, findOneWay } from "../schema/search.js";
import type { Node } from "../schema/node.js";
import { fromStandard, isStandard, type StandardSchema } from "../schema/standard.js";
import { isSchema, ownSchema, parse, traitsOf } from "../schema/zod.js";
import type { AnyMessage, OneWayField } from "../types.js";
import { isObject, isPlain, type Fields } from "../values.js";
import { copyOf } from "./copy.js";
import { fieldsOf } from "./fields-of.js";

const findMoved = /* @__PURE__ */ finder(({ marks }) => marks.moved);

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

interface Revision extends Checked {
  /** The fields that `.with()` was given. They are inputs, even where one equals the old output. */
  readonly changed?: string[];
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
      const before = run.conversions.length;
      if (type === "default" && value !== undefined) {
        const output = ordinary(value, run);
        const last = run.conversions.length > before && run.conversions.at(-1)!;
        // A default also stands in for an output of `undefined`.
        if (last && last.output === undefined && isOneWay(parts[0]!)) run.conversions.push({ ...last, node, output });
        return output;
      }
      // Before the schema runs, since a transform may change what it is given.
      const input = copyOf(value, moves);
      const inner = judge && compile(parts[0]!, side)(value, run);
      const output = judge ? judge(value, run, [inner]) : ordinary(value, run);
      if (output instanceof Refusal || (judge && !(inner instanceof Refusal))) return output;
      run.conversions.length = before;
      run.conversions.push({ node, input, output });
      return output;
    };
  },

  union(node, side) {
    const noting: Compile = (option) => {
      const check = compile(option, side);
      return (value, run) => {
        const before = run.conversions.length;
        const output = check(value, run);
        if (output instanceof Refusal) run.conversions.length = before;
        else if (run.conversions.length > before) run.conversions.push({ node, input: option, output });
        return output;
      };
    };
    const ordinary = unionCheck(node, side, noting);
    const finish = checksOf(node);
    return (value, run) => {
      const known = run.converted?.(node, value);
      if (!known) return ordinary(value, run);
      const output = noting(known.input as Node, side)(value, run);
      return finish ? finish(output, run) : output;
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
      if (isObject(input) && isPlain(input)) return new type({ ...(copyOf(input, true) as Fields), ...changes });
      throw new TypeError(`${definition.name}: .with() needs an input that has fields. Use new ${definition.name}(…).`);
    }
    const fields = fieldsOf(instance as AnyMessage);
    const revision: Revision = { definition, fields, conversions, changed: Object.keys(changes ?? {}) };
    return instantiate(type, revision, { ...fields, ...changes });
  },

  revise(given, { definition, fields, conversions, changed }: Revision, run) {
    const root = definition.root();
    const { keys, parts, rest } = root;
    const isKept = (key: string): boolean =>
      !changed?.includes(key) && key in fields && Object.is((given as Fields)[key], fields[key]);
    if (!isObject(given)) return compile(root, HELD)(given, run);
    if (!keys) {
      if (!Object.keys({ ...fields, ...given }).every(isKept)) return compile(root, HELD)(given, run);
      run.conversions.push(...conversions);
      return fields;
    }
    const done: unknown[] = [];
    const others = rest ? Object.keys(given).filter((key) => !keys.includes(key)) : [];
    const find = finderOf(conversions);
    const hasEqualOutputs = new Set(conversions.map(({ output }) => output)).size < conversions.length;
    // In the order of the fields, since equal outputs take their inputs in turn.
    for (const [at, key] of [...keys, ...others].entries()) {
      const part = parts[at] ?? rest!;
      const check = compile(part, HELD);
      const kept = isKept(key);
      if (!kept && hasEqualOutputs && key in fields && findOneWay(part)) {
        check(fields[key], Object.assign(new Run(false, false), { converted: find }));
      }
      run.converted = kept ? find : undefined;
      if (key in given) done[at] = check(given[key], run);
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
  if (!isSchema(schema) && !isStandard(schema)) {
    throw new TypeError("oneWay() takes a zod schema or a Standard Schema.");
  }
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
