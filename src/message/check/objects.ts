// Checks for objects and records.
import { newObject } from "../new-object.js";
import type { Node } from "../schema/node.js";
import { isLiteral, isObject, type Fields } from "../values.js";
import { checksOf, judgeOf } from "./judge.js";
import { certainTypes, possibleTypes, STRING, typeOf, UNDEFINED } from "./outline.js";
import { Refusal, type Check, type Compile, type Run, type Side } from "./run.js";

/** Whether a missing key just stays missing. What else becomes of one differs between releases of zod. */
function staysMissing(node: Node, side: Side): boolean {
  if (node.foreign || node.checks.length > 0) return false;
  if (node.type === "nullable") return staysMissing(node.parts[0]!, side);
  if (node.type === "exactOptional") return !(possibleTypes(node.parts[0]!, side) & UNDEFINED);
  return node.type === "optional" && !!(certainTypes(node, side) & UNDEFINED);
}

interface Field {
  readonly key: string;
  readonly node: Node;
  readonly certain: number;
  readonly staysMissing: boolean;
  check: Check | undefined;
  readonly next: Field | undefined;
}

export function objectCheck(node: Node, side: Side, compile: Compile): Check {
  const { parts, rest } = node;
  const keys = node.keys!;
  const count = keys.length;
  const judge = judgeOf(node, side, compile);
  if (keys.some((key) => typeof key !== "string" || key === "__proto__")) return judge;
  const finish = checksOf(node);
  const declared = new Set(keys);
  const first = parts.reduceRight<Field | undefined>(
    (next, part, at) => ({
      key: keys[at]!,
      node: part,
      certain: certainTypes(part, side),
      staysMissing: staysMissing(part, side),
      check: undefined,
      next,
    }),
    undefined,
  );

  /** Gives zod the results of the fields before `until`, which are in `output`, and then those in `more`. */
  function handOver(input: Fields, run: Run, output: Fields, until: Field | undefined, more: unknown[]): unknown {
    const done = Array<unknown>(until ? keys.indexOf(until.key) : count);
    for (let at = 0; at < done.length; at++) if (Object.hasOwn(output, keys[at]!)) done[at] = output[keys[at]!];
    return judge(input, run, done.concat(more));
  }

  /** Goes on from the field `from`, with the results of those before it in `sofar`. */
  function checkByName(input: Fields, run: Run, sofar: Fields, from: Field | undefined): unknown {
    const output = sofar === input ? newObject(count) : sofar;
    for (let field = first; sofar === input && field !== from; field = field!.next) {
      if (field!.key in input) output[field!.key] = input[field!.key];
    }
    for (let field = from; field; field = field.next) {
      const { key, node: part } = field;
      let value = input[key];
      const missing = value === undefined && !(key in input);
      if (missing && field.staysMissing) continue;
      if (missing && (part.type !== "default" || part.foreign)) return handOver(input, run, output, field, []);
      if (!(typeOf(value) & field.certain)) value = (field.check ??= compile(part, side))(value, run);
      if (value instanceof Refusal || (missing && value === undefined))
        return handOver(input, run, output, field, [value]);
      output[key] = value;
    }
    const others: unknown[] = [];
    for (const key in rest && input) {
      if (declared.has(key) || (key === "__proto__" && rest!.type !== "never")) continue;
      // zod would take what an old library has added to Object.prototype for a field.
      if (key in Object.prototype && !Object.hasOwn(input, key)) continue;
      if (rest!.type === "never" || !Object.hasOwn(input, key)) return handOver(input, run, output, undefined, others);
      others.push((output[key] = compile(rest!, side)(input[key], run)));
      if (output[key] instanceof Refusal) return handOver(input, run, output, undefined, others);
    }
    return finish ? finish(output, run) : output;
  }

  return (input, run) => {
    if (!isObject(input) || Array.isArray(input)) return judge(input, run);
    let output = run.inPlace ? input : newObject(count);
    if (!isLiteral(input)) return rest ? judge(input, run) : checkByName(input, run, output, first);
    let field = first;
    // The usual object has its keys in order, and engines read fields several times faster this way than by name.
    for (const key in input) {
      for (; field === undefined || field.key !== key; field = field.next) {
        if (!field?.staysMissing || field.key in input) return checkByName(input, run, output, field);
      }
      let value = input[key];
      if (!(typeOf(value) & field.certain)) {
        const result = (field.check ??= compile(field.node, side))(value, run);
        if (output !== input || result !== value || result === 0) {
          if (result instanceof Refusal) return handOver(input, run, output, field, [result]);
          // From here on it is a copy after all.
          if (output === input) output = copyUntil(input, key);
          value = result;
        }
      }
      if (output !== input) output[key] = value;
      field = field.next;
    }
    for (; field !== undefined; field = field.next) {
      if (!field.staysMissing || field.key in input) return checkByName(input, run, output, field);
    }
    return finish ? finish(output, run) : output;
  };
}

function copyUntil(object: Fields, end: string): Fields {
  const copy: Fields = {};
  for (const key in object) {
    if (key === end) break;
    copy[key] = object[key];
  }
  return copy;
}

export function recordCheck(node: Node, side: Side, compile: Compile): Check {
  const judge = judgeOf(node, side, compile);
  const [key] = node.parts;
  if (key!.type !== "string" || certainTypes(key!, side) !== STRING) return judge;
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
      if (result instanceof Refusal) {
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
