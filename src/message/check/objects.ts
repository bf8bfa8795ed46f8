// Checks for objects and records.
import { newObject, templateOf, WIDE } from "../new-object.js";
import type { Node } from "../schema/node.js";
import { isLiteral, isObject, type Fields } from "../values.js";
import { checksOf, judgeOf } from "./judge.js";
import { certainTypes, possibleTypes, STRING, typeOf, UNDEFINED } from "./outline.js";
import { Refusal, type Check, type Compile, type Side } from "./run.js";

/** How many sets of keys one wide schema keeps a template for. */
const MAX_TEMPLATES = 64;

/** Whether a missing key just stays missing. What else becomes of one differs between releases of zod. */
function staysMissing(node: Node, side: Side): boolean {
  if (node.foreign || node.checks.length > 0) return false;
  if (node.type === "nullable") return staysMissing(node.parts[0]!, side);
  if (node.type === "exactOptional") return !(possibleTypes(node.parts[0]!, side) & UNDEFINED);
  return node.type === "optional" && !!(certainTypes(node, side) & UNDEFINED);
}

export function objectCheck(node: Node, side: Side, compile: Compile): Check {
  const { parts, rest } = node;
  const keys = node.keys!;
  const count = keys.length;
  const judge = judgeOf(node, side, compile);
  if (keys.some((key) => typeof key !== "string" || key === "__proto__")) return judge;

  const finish = checksOf(node);
  const certain = parts.map((part) => certainTypes(part, side));
  const optional = parts.map((part) => staysMissing(part, side));
  const defaulted = parts.map((part) => part.type === "default" && !part.foreign && part.checks.length === 0);
  const checks = parts.map((): Check | undefined => undefined);
  const places = new Map(keys.map((key, at) => [key, at]));
  /** For the start and for each field, the field that came next the last time. */
  const following = [...keys.keys(), 0];
  const templates = new Map<number, Fields>();
  let restCheck: Check | undefined;

  function build(values: unknown[], others: string[] | undefined): Fields {
    const output = newObject(count);
    let pattern = 0;
    for (let at = 0; at < count; at++) {
      const value = values[at];
      if (value !== undefined || at in values) output[keys[at]!] = value;
      else pattern = (pattern * 31 + at + 1) | 0;
    }
    if (count > WIDE && !templates.has(pattern) && templates.size < MAX_TEMPLATES) {
      templates.set(pattern, templateOf(Object.keys(output)));
    }
    if (others) for (let at = 0; at < others.length; at++) output[others[at]!] = values[count + at];
    return output;
  }

  return (input, run) => {
    if (!isObject(input) || Array.isArray(input)) return judge(input, run);
    const literal = isLiteral(input);
    if (rest && !literal) return judge(input, run);
    const values = Array<unknown>(count);
    let unchanged = literal && run.inPlace;
    let others: string[] | undefined;

    // Engines read the fields of a `for in` several times faster than fields by name.
    if (literal) {
      let previous = 0;
      for (const key in input) {
        let at = following[previous]!;
        if (count === 0 || keys[at] !== key) {
          at = places.get(key) ?? -1;
          if (at < 0) {
            if (rest && (key !== "__proto__" || rest.type === "never")) (others ??= []).push(key);
            else unchanged = false;
            continue;
          }
          following[previous] = at;
        }
        if (at < previous || others) unchanged = false;
        values[at] = input[key];
        previous = at + 1;
      }
    }

    for (let at = 0; at < count; at++) {
      let value = values[at];
      if (value === undefined && !(at in values)) {
        if (keys[at]! in input) value = values[at] = input[keys[at]!];
        else if (optional[at]) continue;
        else if (!defaulted[at]) return judge(input, run, values.slice(0, at));
        unchanged = false;
      }
      if (typeOf(value) & certain[at]!) continue;
      const result = (checks[at] ??= compile(parts[at]!, side))(value, run);
      if (result === value && result !== undefined && result !== 0) continue;
      const filled = !(at in values);
      values[at] = result;
      if (result instanceof Refusal || (filled && result === undefined))
        return judge(input, run, values.slice(0, at + 1));
      unchanged &&= Object.is(result, value);
    }

    if (others) {
      if (rest!.type === "never" || !others.every((key) => Object.hasOwn(input, key))) return judge(input, run, values);
      restCheck ??= compile(rest!, side);
      for (const key of others) {
        const value = input[key];
        const result = restCheck(value, run);
        values.push(result);
        if (result instanceof Refusal) return judge(input, run, values);
        unchanged &&= Object.is(result, value);
      }
    }
    const output = unchanged ? input : build(values, others);
    return finish ? finish(output, run) : output;
  };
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
