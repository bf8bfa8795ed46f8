// Most messages are a few primitives, and zod's general walk over an object costs more than checking them does.
import type { ParsePayload } from "zod/v4/core";
import { formsOf } from "./forms.js";
import { defOf, type RunOptions, type Schema } from "./schema.js";
import { isObject, type Fields } from "./values.js";

/** Gives the parsed fields, or `undefined` to leave the verdict, and any issues, to zod. */
export type FlatParser = (input: unknown) => Fields | undefined;

/** Runs each field's own schema, with all of its checks. It answers only when every field is there and fits. */
export function flatParser(schema: Schema): FlatParser {
  const { shape, catchall, checks } = defOf(schema);
  const keys = formsOf(schema)[0]!.flatKeys;
  if (!keys || catchall || checks?.length) return () => undefined;
  const fields = keys.map((key) => shape![key]!._zod);

  return (input) => {
    if (!isObject(input) || Array.isArray(input)) return undefined;
    const output: Fields = {};
    const options: RunOptions = { async: false };
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at]!;
      const value = input[key];
      if (value === undefined) return undefined;
      const result = fields[at]!.run({ value, issues: [] }, options) as ParsePayload;
      if (result.issues.length > 0) return undefined;
      output[key] = result.value;
    }
    return output;
  };
}
