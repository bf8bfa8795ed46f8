// Fields that hold messages.
import { $ZodNullable, $ZodOptional, $ZodType, type ParsePayload } from "zod/v4/core";
import { definitionOf } from "./definition.js";
import type { Nesting, RunOptions, Schema } from "./schema.js";
import type { AnyClass, AnyMessage, Field } from "./types.js";
import { instantiate } from "./validate.js";
import { isObject } from "./values.js";

type Parse = (payload: ParsePayload, options: RunOptions) => ParsePayload;

/** Which of `classes` made `value`, or -1. An instance of a subclass does not count: it would come back as its base. */
export function indexOfClass(classes: readonly AnyClass[], value: unknown): number {
  return isObject(value) ? classes.findIndex((type) => Object.getPrototypeOf(value) === type.prototype) : -1;
}

/** Turns the bare fields in `payload` into an instance of `type`. */
export function parseFields(type: AnyClass, payload: ParsePayload, options: RunOptions): ParsePayload {
  const result = definitionOf(type).schema()._zod.run(payload, options) as ParsePayload;
  // zod's mark for an object that it met again while still parsing it, and so has only half built.
  if (result.memo) throw new Error("It contains itself");
  // No instance was made, so the checks of what surrounds it must not run.
  for (const issue of result.issues) Object.assign(issue, { continue: false });
  if (!result.issues.length) result.value = instantiate(type, result.value);
  return result;
}

export function withModifiers(schema: Schema): Field<AnyMessage> {
  return Object.assign(schema, {
    optional: () => withModifiers(new $ZodOptional({ type: "optional", innerType: schema })),
    nullable: () => withModifiers(new $ZodNullable({ type: "nullable", innerType: schema })),
  }) as unknown as Field<AnyMessage>;
}

/** A schema that takes instances, and uses `parseIncoming` on the wire form. */
export function messageField(nesting: Nesting, parseIncoming: Parse): Field<AnyMessage> {
  const schema = new $ZodType({ type: "custom", nesting } as { type: "custom" });
  schema._zod.run = schema._zod.parse = (payload, options: RunOptions): ParsePayload => {
    const input = payload.value;
    if (indexOfClass(nesting.classes, input) >= 0) return payload;
    if (options.incoming) return parseIncoming(payload, options);
    const names = nesting.classes.map((type) => type.messageName).join(" or ");
    payload.issues.push({ code: "custom", input, message: `Expected an instance of ${names}, and not of a subclass` });
    return payload;
  };
  return withModifiers(schema);
}

/** The schema that `Class.schema()` returns. */
export function classField(type: AnyClass): Field<AnyMessage> {
  const nesting: Nesting = { classes: [type], wireSchema: definitionOf(type).schema, wrap: (message) => message };
  return messageField(nesting, (payload, options) => parseFields(type, payload, options));
}
