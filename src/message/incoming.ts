// zod makes an issue for each wrong item, so a message well within the limits could cost gigabytes to refuse.
import type { $ZodRawIssue } from "zod/v4/core";
import { addShortCut } from "./flat.js";
import { rewriter } from "./rewrite.js";
import { defOf, intercepted, type Def, type RunOptions, type Schema } from "./schema.js";
import { isObject } from "./values.js";

const MAX_ISSUES = 1000;

/** The schema for what a peer sends: the same, except that each collection bounds its issues. */
export const incomingSchema: (schema: Schema) => Schema = /* @__PURE__ */ rewriter(isCollection, (schema, copy) =>
  isCollection(defOf(schema)) ? bounded(addShortCut(schema, copy())) : copy(),
);

function isCollection(def: Def): unknown {
  return def.element ?? def.rest ?? def.valueType ?? def.catchall;
}

function bounded(schema: Schema): Schema {
  const { shape } = defOf(schema);
  return intercepted(schema, (inner) => (payload, options: RunOptions) => {
    const input = payload.value;
    // zod would list each index of a typed array or a boxed string as a key.
    if (shape && isObject(input) && Symbol.iterator in input) {
      payload.issues.push({ code: "invalid_type", expected: "object", input });
      return payload;
    }
    payload.issues.push = pushUpToLimit;
    const outer = options.abortEarly;
    options.abortEarly = outer || !shape;
    const result = inner(payload, options);
    options.abortEarly = outer;
    return result;
  });
}

function pushUpToLimit(this: $ZodRawIssue[], ...issues: $ZodRawIssue[]): number {
  for (const issue of issues) {
    // This ends zod's loop. The code changes because an intersection may excuse an issue about a key.
    if (this.length >= MAX_ISSUES) Object.assign(issue, { code: "custom", continue: false });
    if (this.length <= MAX_ISSUES) this[this.length] = issue;
  }
  return this.length;
}
