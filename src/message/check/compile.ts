// Compiles a node to a closure. A closure only ever accepts: each refusal, and each kind not listed here, is zod's.
import { perNode, type Node } from "../schema/node.js";
import { childrenOf, findOneWay, findSpecial } from "../schema/search.js";
import { NO_ASYNC, objectionTo } from "../schema/unsupported.js";
import { asyncError } from "../schema/zod.js";
import type { AnyClass, AnyMessage } from "../types.js";
import { tagOf, type Fields } from "../values.js";
import type { Inputs } from "./inputs.js";
import { instanceCheck, type Checked } from "./instances.js";
import { byZod, checksOf, judgeOf } from "./judge.js";
import { leafCheck } from "./leaves.js";
import { listCheck } from "./lists.js";
import { objectCheck, recordCheck } from "./objects.js";
import { certainTypes, hasDefault, holdsOutput, typeOf } from "./outline.js";
import { HELD, INPUT, Refusal, Run, WIRE, type Check, type Compile, type Side } from "./run.js";
import { intersectionCheck, unionCheck } from "./unions.js";

/** Supplied by `oneWay()`, so that other apps do not bundle it. */
export interface OneWay {
  /** Whether the value of a node, with a `oneWay()` in it, may be one that the `oneWay()` has no input for. */
  covers(node: Node): boolean;
  /** The check for a `oneWay()`, or for a node that is covered, given its ordinary one. */
  check(node: Node, side: Side, ordinary: Check): Check;
  /** The check for a union with a `oneWay()` in it. An output does not tell which option made it, so that is noted. */
  union(node: Node, side: Side): Check;
  /** Makes an instance remember its inputs. */
  keep(instance: object, checked: Checked): void;
  /** Does the work of `.with()`. */
  change(type: AnyClass, inputs: Inputs, changes: Fields): AnyMessage;
  /** Checks `given` for a new instance. The fields that it shares with `checked` are outputs already. */
  revise(given: unknown, checked: Checked, run: Run): unknown;
}

function oneWayIn(node: Node): OneWay | undefined {
  return findOneWay(node)?.at(-1)?.marks.oneWay as OneWay | undefined;
}

/** Who takes care of a node whose input travels in the place of its value. */
export const oneWayAt: (node: Node) => OneWay | undefined = /* @__PURE__ */ perNode((node) => {
  const oneWay = /^(oneWay|default|catch|intersection|pipe)$/.test(node.type) ? oneWayIn(node) : undefined;
  return oneWay?.covers(node) ? oneWay : undefined;
});

export const compile: Compile = /* @__PURE__ */ perNode((node, side: Side) => {
  // Only in a schema without an end can this come as news.
  const objection = objectionTo(node, side === INPUT);
  if (objection) throw objection === NO_ASYNC ? asyncError() : new TypeError(objection);
  const check = compileKind(node, side);
  return (side !== INPUT && oneWayAt(node)?.check(node, side, check)) || check;
});

function compileKind(node: Node, side: Side): Check {
  const { type, marks } = node;
  if (marks.nesting) return withChecks(node, instanceCheck(marks.nesting, side, compile));
  if (marks.oneWay) return withChecks(node, compile(node.parts[0]!, INPUT));
  if (type === "lazy") return withChecks(node, compile(node.parts[0]!, side));
  if (type !== "object" && childrenOf(node).length === 0) return leafCheck(node);
  if (side === HELD && (holdsOutput(node) || type === "prefault")) return heldCheck(node);
  if (node.foreign) return findSpecial(node) ? judgeOf(node, side, compile) : byZod(node);
  switch (type) {
    case "object":
      return objectCheck(node, side, compile);
    case "record":
      return recordCheck(node, side, compile);
    case "array":
    case "tuple":
      return listCheck(node, side, compile);
    case "union":
    case "xor":
      return (side !== INPUT && oneWayIn(node)?.union(node, side)) || unionCheck(node, side, compile);
    case "intersection":
      return intersectionCheck(node, side, compile);
    case "map":
      return collectionCheck(node, side, Map);
    case "set":
      return collectionCheck(node, side, Set);
    case "readonly":
      return readonlyCheck(node, side);
    default:
      return wrapperCheck(node, side);
  }
}

function withChecks(node: Node, check: Check): Check {
  const finish = checksOf(node);
  return finish ? (value, run) => finish(check(value, run), run) : check;
}

/** A constructor takes a codec's decoded value. But a default on its encoded side is decoded, as at the receiver. */
function heldCheck(node: Node): Check {
  const given = holdsOutput(node) ? withChecks(node, compile(node.parts[1]!, HELD)) : judgeOf(node, HELD, compile);
  if (!hasDefault(node) || findOneWay(node)?.length) return given;
  return (value, run) => (value === undefined ? compile(node, WIRE) : given)(value, run);
}

/** zod goes by `instanceof`, which MobX's maps and sets fail, and those of another realm. */
function collectionCheck(node: Node, side: Side, Collection: new (items: never) => object): Check {
  const judge = judgeOf(node, side, compile);
  return (value, run) => {
    const alike = !(value instanceof Collection) && tagOf(value) === Collection.name;
    return judge(alike ? new Collection(value as never) : value, run);
  };
}

/** zod freezes even what it refuses, and what it takes may be the app's own object. */
function readonlyCheck(node: Node, side: Side): Check {
  const freezing = wrapperCheck(node, side);
  const harmless = withChecks(node, (value, run) => compile(node.parts[0]!, side)(value, run));
  return (value, run) => (run.asking ? harmless : freezing)(value, run);
}

function wrapperCheck(node: Node, side: Side): Check {
  const { type } = node;
  const judge = judgeOf(node, side, compile);
  if (node.checks.length > 0 || !/^(optional|exactOptional|nullable|default|catch|readonly)$/.test(type)) return judge;
  const certain = certainTypes(node, side);
  let inner: Check | undefined;

  return (value, run) => {
    if (typeOf(value) & certain) return value;
    if (value === undefined) return type === "default" ? node.defaultValue : judge(value, run);
    const result = (inner ??= compile(node.parts[0]!, side))(value, run);
    if (result === undefined || run.refuses(result)) return judge(value, run, [result]);
    return type === "readonly" ? Object.freeze(result) : result;
  };
}

/** Whether `node` takes `value`. Sharing a `run` saves checking an object twice. */
export function accepts(node: Node, side: Side, value: unknown, run: Run = new Run(true, false)): boolean {
  run.asking = run.branching = run.stopsEarly = true;
  return !(compile(node, side)(value, run) instanceof Refusal);
}
