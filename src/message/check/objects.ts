// Checks for objects and records.
import type { Node } from "../schema/node.js";
import { newList } from "../shape/new-object.js";
import { MISSING, objectOf, Shape } from "../shape/shape.js";
import { isLiteral, isObject, type Fields } from "../values.js";
import { checksOf, judgeOf } from "./judge.js";
import { textsOf } from "./leaves.js";
import { certainTypes, possibleTypes, STRING, typeOf, UNDEFINED } from "./outline.js";
import { HELD, WIRE, type Check, type Compile, type Run, type Side } from "./run.js";

/** Whether a missing key just stays missing. What else becomes of one differs between releases of zod. */
export function staysMissing(node: Node, side: Side): boolean {
  if (node.foreign || node.checks.length > 0) return false;
  if (node.type === "nullable") return staysMissing(node.parts[0]!, side);
  if (node.type === "exactOptional") return !(possibleTypes(node.parts[0]!, side) & UNDEFINED);
  return node.type === "optional" && !!(certainTypes(node, side) & UNDEFINED);
}

/** Whether the keys of an object or a record are strings that need no check, and can be assigned to. */
export function hasPlainKeys({ keys, parts: [first] }: Node): boolean {
  if (keys) return keys.every((key) => typeof key === "string" && key !== "__proto__");
  return first!.type === "string" && certainTypes(first!, WIRE) === STRING;
}

/** The keys of an object's schema, if each of its results has just those. */
export function fixedKeysOf(node: Node): string[] | undefined {
  const { keys, parts, rest, foreign, checks } = node;
  const varies = !keys || foreign || checks[0] || (rest && rest.type !== "never") || !hasPlainKeys(node);
  const isRequired = (part: Node): boolean => !((possibleTypes(part, HELD) | possibleTypes(part, WIRE)) & UNDEFINED);
  return !varies && parts.every(isRequired) ? keys : undefined;
}

/** How many ways of leaving fields out get a shape of their own. */
const MOST_SHAPES = 32;

interface Field {
  readonly key: string;
  readonly at: number;
  readonly node: Node;
  readonly certain: number;
  /** The text of a literal. */
  readonly constant: string | undefined;
  /** If a missing key stays missing, a power of two that no other field has, or `NaN` when those run out. Else 0. */
  readonly gap: number;
  check: Check | undefined;
  readonly next: Field | undefined;
}

function fieldsOf({ keys, parts }: Node, side: Side): Field | undefined {
  let gaps = 0;
  return parts.reduceRight<Field | undefined>(
    (next, node, at) => ({
      key: keys![at]!,
      at,
      node,
      certain: certainTypes(node, side),
      constant: node.type === "literal" && !node.foreign && !node.checks[0] ? textsOf(node)[0] : undefined,
      gap: staysMissing(node, side) ? (gaps < 53 ? 2 ** gaps++ : NaN) : 0,
      check: undefined,
      next,
    }),
    undefined,
  );
}

/** Throughout, `done` is borrowed from the run, and has the results so far by the places of their fields. */
export function objectCheck(node: Node, side: Side, compile: Compile): Check {
  const { rest } = node;
  const keys = node.keys!;
  const count = keys.length;
  const judge = judgeOf(node, side, compile);
  if (!hasPlainKeys(node)) return judge;
  const finish = checksOf(node);
  const declared = new Set(keys);
  const first = fieldsOf(node, side);
  const whole = new Shape(keys);
  const shapes = new Map<number, Shape>();

  function make(done: unknown[], gaps: number): Fields {
    let shape = gaps === 0 ? whole : shapes.get(gaps);
    if (!shape && gaps > 0 && shapes.size < MOST_SHAPES) shapes.set(gaps, (shape = new Shape(keys)));
    return shape ? shape.make(done) : objectOf(keys, done);
  }

  /** Hands zod the results of the first `until` fields, and `more` for keys that are not declared. */
  function giveUp(input: Fields, run: Run, done: unknown[], until: number, more: unknown[] = []): unknown {
    const results = newList(count).concat(more);
    for (let at = 0; at < until; at++) if (done[at] !== MISSING) results[at] = done[at];
    run.giveBack();
    return judge(input, run, results);
  }

  /** The results of the fields before `until`, when they are just what `input` has. */
  function unchanged(input: Fields, run: Run, until: Field | undefined): unknown[] {
    const done = run.borrow(count);
    for (let field = first!; field !== until; field = field.next!) {
      done[field.at] = field.key in input ? input[field.key] : MISSING;
    }
    return done;
  }

  function checkByName(
    input: Fields,
    run: Run,
    from: Field | undefined,
    done = unchanged(input, run, from),
    gaps = 0,
  ): unknown {
    for (let field = from; field; field = field.next) {
      const { key, at, node: part } = field;
      let value = input[key];
      const missing = value === undefined && !(key in input);
      if (missing && field.gap !== 0) {
        done[at] = MISSING;
        gaps += field.gap;
        continue;
      }
      if (missing && (part.type !== "default" || part.foreign)) return giveUp(input, run, done, at);
      if (!(typeOf(value) & field.certain)) value = (field.check ??= compile(part, side))(value, run);
      done[at] = value;
      if (run.refuses(value) || (missing && value === undefined)) return giveUp(input, run, done, at + 1);
    }
    const output = make(done, gaps);
    let more: unknown[] | undefined;
    for (const key in rest && input) {
      if (declared.has(key) || (key === "__proto__" && rest!.type !== "never")) continue;
      // zod would take what an old library has added to Object.prototype for a field.
      if (key in Object.prototype && !Object.hasOwn(input, key)) continue;
      if (rest!.type === "never" || !Object.hasOwn(input, key)) return giveUp(input, run, done, count, more);
      (more ??= []).push((output[key] = compile(rest!, side)(input[key], run)));
      if (run.refuses(output[key])) return giveUp(input, run, done, count, more);
    }
    run.giveBack();
    return finish ? finish(output, run) : output;
  }

  return (input, run) => {
    if (!isObject(input) || Array.isArray(input)) return judge(input, run);
    if (!isLiteral(input)) return rest ? judge(input, run) : checkByName(input, run, first);
    let done = run.inPlace ? undefined : run.borrow(count);
    let field = first;
    let gaps = 0;
    // The usual object has its keys in order, and engines read fields several times faster this way than by name.
    for (const key in input) {
      for (; field === undefined || field.key !== key; field = field.next) {
        if (field === undefined || field.gap === 0 || field.key in input)
          return checkByName(input, run, field, done, gaps);
        if (done !== undefined) done[field.at] = MISSING;
        gaps += field.gap;
      }
      let value = input[key];
      if (!(typeOf(value) & field.certain)) {
        if (field.constant !== undefined && typeof value === "string" && value === field.constant)
          value = field.constant;
        else {
          const result = (field.check ??= compile(field.node, side))(value, run);
          // From here on it is a copy, if it was none.
          if (done === undefined && (result !== value || result === 0)) done = unchanged(input, run, field);
          value = result;
          if (run.refuses(result)) {
            done![field.at] = result;
            return giveUp(input, run, done!, field.at + 1);
          }
        }
      }
      if (done !== undefined) done[field.at] = value;
      field = field.next;
    }
    for (; field !== undefined; field = field.next) {
      if (field.gap === 0 || field.key in input) return checkByName(input, run, field, done, gaps);
      if (done !== undefined) done[field.at] = MISSING;
      gaps += field.gap;
    }
    let output = input;
    if (done !== undefined) {
      output = make(done, gaps);
      run.giveBack();
    }
    return finish ? finish(output, run) : output;
  };
}

export function recordCheck(node: Node, side: Side, compile: Compile): Check {
  const judge = judgeOf(node, side, compile);
  if (!hasPlainKeys(node)) return judge;
  const finish = checksOf(node);
  const certain = certainTypes(node.rest!, side);
  let check: Check | undefined;

  return (input, run) => {
    if (!isObject(input) || !isLiteral(input) || Object.hasOwn(input, "__proto__")) return judge(input, run);
    if (!run.inPlace && Object.getOwnPropertySymbols(input).length > 0) return judge(input, run);
    const keys = Object.keys(input);
    // The first place is that of the key's schema.
    const results = Array<unknown>(keys.length + 1);
    const { stopsEarly } = run;
    let unchanged = run.inPlace;
    run.stopsEarly ||= run.incoming;
    for (let at = 0; at < keys.length; at++) {
      const value = input[keys[at]!];
      const result = typeOf(value) & certain ? value : (check ??= compile(node.rest!, side))(value, run);
      results[at + 1] = result;
      if (run.refuses(result)) {
        run.stopsEarly = stopsEarly;
        return judge(input, run, results);
      }
      unchanged &&= Object.is(result, value);
    }
    run.stopsEarly = stopsEarly;
    const output: Fields = unchanged ? input : {};
    if (!unchanged) for (let at = 0; at < keys.length; at++) output[keys[at]!] = results[at + 1];
    return finish ? finish(output, run) : output;
  };
}
