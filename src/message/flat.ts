// Most data is objects of single values, or lists of those. zod's general walk over them costs more than the checks do:
// it makes two objects for each field. This makes the same checks without them, and leaves every refusal to zod.
import type { ParsePayload } from "zod/v4/core";
import { blank } from "./blank.js";
import { flatKeysOf } from "./forms.js";
import { rewriter } from "./rewrite.js";
import { contains, defOf, intercepted, type Def, type RunOptions, type Schema } from "./schema.js";
import { isLiteral, isObject, type Fields } from "./values.js";

const BARE_TYPES = ["String", "Number", "Boolean"];

/** An index into `BARE_TYPES`, or one past them. */
function typeOf(value: unknown): number {
  if (typeof value === "string") return 0;
  if (typeof value === "number") return Number.isFinite(value) ? 1 : 3;
  return typeof value === "boolean" ? 2 : 3;
}

/** The type of which `schema` takes every value as it is; -1 if it has more to say. */
function bareType(schema: Schema): number {
  const { type, checks, innerType } = defOf(schema);
  if (checks?.length) return -1;
  if (type === "optional" || type === "nullable" || type === "default") return bareType(innerType!);
  // By the constructor, because z.email() and z.int() have these types too, and no `checks`.
  return BARE_TYPES.indexOf(schema._zod.constr.name.replace(/^\$?Zod(Mini)?/, ""));
}

/** Each method gives the parsed value, or `undefined` to leave the verdict to zod. */
export class FlatParser {
  readonly #keys: readonly string[];
  readonly #fields: readonly Schema["_zod"][];
  readonly #bare: readonly number[];

  constructor(shape: Record<string, Schema>) {
    this.#keys = Object.keys(shape);
    this.#fields = Object.values(shape).map((field) => field._zod);
    this.#bare = Object.values(shape).map(bareType);
  }

  list(input: unknown, options: RunOptions): unknown[] | undefined {
    if (!Array.isArray(input)) return undefined;
    let rows: unknown[] = options.adopt ? input : Array<unknown>(input.length);
    for (let at = 0; at < input.length; at++) {
      const row = this.one(input[at], options);
      if (!row) return undefined;
      if (rows === input && row !== input[at]) rows = input.slice(0, at);
      if (rows !== input) rows[at] = row;
    }
    return rows;
  }

  one(input: unknown, options: RunOptions): Fields | undefined {
    if (!isObject(input) || Array.isArray(input)) return undefined;
    const unchecked = options.adopt ? this.#countUnchecked(input) : -1;
    if (unchecked === 0) return input;
    const keys = this.#keys;
    const bare = this.#bare;
    let output = unchecked > 0 ? input : blank(keys.length);
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at]!;
      let value = input[key];
      if (typeOf(value) !== bare[at]) {
        const field = this.#fields[at]!;
        if (value === undefined) {
          // A default may be the app's function.
          if (field.optin === "defaulted") return undefined;
          if (!(key in input)) {
            if (field.optin && field.optout) continue;
            return undefined;
          }
        }
        const result = field.run({ value, issues: [] }, options) as ParsePayload;
        if (result.issues.length > 0) return undefined;
        if (output === input && !Object.is(result.value, value)) output = { ...input };
        value = result.value;
      }
      if (output !== input) output[key] = value;
    }
    return output;
  }

  /** How many fields take more than a look at their type; -1 unless `input` has just the declared keys, in order. */
  #countUnchecked(input: Fields): number {
    if (!isLiteral(input)) return -1;
    const keys = this.#keys;
    const bare = this.#bare;
    let at = 0;
    let unchecked = 0;
    for (const key in input) {
      if (at === keys.length || key !== keys[at]) return -1;
      if (typeOf(input[key]) !== bare[at++]) unchecked++;
    }
    return at === keys.length ? unchecked : -1;
  }
}

/** zod starts afresh when the short cut gives up, so the short cut must have run none of the app's code. */
function mayRunAppCode({ type, fn, check }: Def): unknown {
  return fn ?? (type === "catch" || (check && !/^(\w+_(than|of|format|length|equals)|describe|meta)$/.test(check)));
}

function isFlat(def: Def): unknown {
  if (def.catchall || def.checks?.length) return false;
  return flatKeysOf(def)?.every((key) => !contains(def.shape![key]!, mayRunAppCode));
}

export function flatParser(schema: Schema): FlatParser | false {
  const def = defOf(schema);
  return !!isFlat(def) && new FlatParser(def.shape!);
}

/** Gives our own copy of `schema` its short cut, if it has one. */
export function addShortCut(schema: Schema, copy: Schema): Schema {
  const { element, checks } = defOf(schema);
  const parser = flatParser(element && !checks?.length ? element : schema);
  if (!parser) return copy;
  return intercepted(copy, (inner) => (payload, options) => {
    const value = element ? parser.list(payload.value, options) : parser.one(payload.value, options);
    if (!value) return inner(payload, options);
    payload.value = value;
    return payload;
  });
}

export const withShortCuts: (schema: Schema) => Schema = /* @__PURE__ */ rewriter(isFlat, (schema, copy) =>
  addShortCut(schema, copy()),
);
