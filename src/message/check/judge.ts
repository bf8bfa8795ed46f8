// Where a compiled check cannot accept, zod judges. It is given one level of the schema, whose children are stand-ins
// for compiled checks. So zod words each refusal and runs each kind that we do not compile, the children stay fast,
// and a child that has been checked is not checked again: none of the app's code runs twice.
import { perNode, type Node } from "../schema/node.js";
import { findCodec } from "../schema/search.js";
import { defOf, ownSchema, parse, traitsOf } from "../schema/zod.js";
import type { Parsed, ParseOptions, RawIssue, Schema, Traits } from "../schema/zod.js";
import { isObject } from "../values.js";
import { hasDefault, holdsOutput } from "./outline.js";
import { HELD, Refusal, refuse, resultOf, type Check, type Compile, type Run, type Side } from "./run.js";

/** zod makes an issue for each wrong item, so a message well within the limits could cost gigabytes to refuse. */
const MAX_ISSUES = 1000;
const NOTHING: readonly unknown[] = [];

/** `done` holds the results so far: those of `node.parts` by index, then those of `node.rest` in turn. */
export type Judge = (value: unknown, run: Run, done?: readonly unknown[]) => unknown;

/** One use of one level. zod hands it to the stand-ins, as its options. */
interface Hearing extends ParseOptions {
  readonly run: Run;
  readonly done: readonly unknown[];
  /** The place in `done` of the next result of `node.rest`. */
  next: number;
  /** How many issues those have had. */
  issues: number;
  /** The value is refused, and the rest of its items need no checking. */
  stopped: boolean;
}

function isList({ type, rest }: Node): boolean {
  return !!rest && type !== "object";
}

/** Hands zod a result, as if it had found it itself. */
function replay(result: unknown, payload: Parsed, most: number): Parsed {
  if (!(result instanceof Refusal)) {
    payload.value = result;
    return payload;
  }
  const { value, issues, aborted } = result.parsed;
  payload.value = value;
  payload.aborted ||= aborted;
  // Copies, since zod adds to a path in place, and a result may be replayed to several options of a union.
  for (const issue of issues.slice(0, most)) payload.issues.push({ ...issue, path: issue.path?.slice() });
  // What has not been checked must not reach the checks around it.
  if (issues.length >= most) Object.assign(payload.issues.at(-1)!, { continue: false });
  return payload;
}

function levelOf(node: Node, side: Side, compile: Compile): Schema {
  // An intersection may excuse the issues that reach it, but not one that a container has put under a key.
  const most = (node.keys ?? node.rest) ? MAX_ISSUES : Infinity;
  const stopsEarly = isList(node) && node.type !== "record";
  return node.withChildren((child, index) => {
    let check: Check | undefined;
    return ownSchema({
      like: () => traitsAt(child, side, compile),
      parse(payload, hearing: Hearing) {
        const { run, done } = hearing;
        if (index < 0 && hearing.stopped) return payload;
        const at = index < 0 ? hearing.next++ : index;
        const result = at in done ? done[at] : (check ??= compile(child, side))(payload.value, run);
        const { issues } = replay(result, payload, index < 0 ? most - hearing.issues : most);
        if (index >= 0 || issues.length === 0) return payload;
        hearing.issues += issues.length;
        // Older releases of zod do not stop of themselves.
        hearing.stopped =
          hearing.issues >= most || (stopsEarly && run.stopsEarly && issues.some((each) => !each.continue));
        return payload;
      },
    });
  });
}

/** Whether a key may be missing, and what a discriminator may be, is for a codec's decoded side to say in a constructor. */
function traitsAt(node: Node, side: Side, compile: Compile): Traits {
  if (side !== HELD || !findCodec(node)) return traitsOf(node.schema);
  if (node.type === "lazy") return traitsAt(node.parts[0]!, side, compile);
  if (!holdsOutput(node)) return traitsOf(levelOf(node, side, compile));
  return hasDefault(node) ? traitsOf(node.schema) : traitsAt(node.parts[1]!, side, compile);
}

/** zod makes an issue for each wrong key by itself. */
function pushUpToLimit(this: RawIssue[], ...issues: RawIssue[]): number {
  for (const issue of issues) {
    if (this.length === MAX_ISSUES) this[MAX_ISSUES] = { ...issue, continue: false };
    else if (this.length < MAX_ISSUES) this[this.length] = issue;
  }
  return this.length;
}

export function judgeOf(node: Node, side: Side, compile: Compile): Judge {
  const { type, rest } = node;
  let level: Schema | undefined;
  return (value, run, done = NOTHING) => {
    // zod would list each index of a typed array or a boxed string as a key.
    if (run.incoming && rest && type === "object" && isObject(value) && Symbol.iterator in value) {
      return refuse(value, { code: "invalid_type", expected: "object" });
    }
    const issues: RawIssue[] = [];
    // An intersection excuses a key that its other side takes, so it needs to see them all.
    if ((type === "record" || type === "map") && !run.intersections) issues.push = pushUpToLimit;
    const { stopsEarly } = run;
    run.stopsEarly ||= run.incoming && isList(node);
    const [abortEarly, next] = [run.stopsEarly, node.parts.length];
    const hearing: Hearing = { async: false, jitless: true, abortEarly, run, done, next, issues: 0, stopped: false };
    const parsed = parse((level ??= levelOf(node, side, compile)), value, hearing, issues);
    run.stopsEarly = stopsEarly;
    // Older releases of zod assign to an undeclared "__proto__".
    if (rest && type === "object" && isObject(value) && Object.hasOwn(value, "__proto__") && parsed.value !== value) {
      Reflect.setPrototypeOf(Object(parsed.value) as object, Object.prototype);
    }
    return resultOf(parsed);
  };
}

const checksAlone = /* @__PURE__ */ perNode(({ schema }) => {
  const { checks, error } = defOf(schema);
  return ownSchema({ checks, error, parse: (payload) => replay(payload.value, payload, Infinity) });
});

/** Has zod run the checks of `node`, such as a `.refine()`, on a result. `undefined` if it has none. */
export function checksOf(node: Node): Check | undefined {
  if (node.checks.length === 0) return undefined;
  const schema = checksAlone(node);
  return (result) => resultOf(parse(schema, result));
}

/** Has zod parse with the app's own schema. */
export function byZod({ schema }: Node): Check {
  return (value) => resultOf(parse(schema, value));
}
