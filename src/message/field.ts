// Fields that hold messages.
import { $constructor, $ZodNullable, $ZodOptional, $ZodType, type ParsePayload } from "zod/v4/core";
import { definitionOf } from "./definition.js";
import { defOf, type Nesting, type RunOptions, type Schema } from "./schema.js";
import type { AnyClass, AnyMessage, Field } from "./types.js";
import { instantiate } from "./validate.js";
import { isObject } from "./values.js";

/** Which of `classes` made `value`, or -1. An instance of a subclass does not count: it would come back as its base. */
export function indexOfClass(classes: readonly AnyClass[], value: unknown): number {
  return isObject(value) ? classes.findIndex((type) => Object.getPrototypeOf(value) === type.prototype) : -1;
}

/** Turns the bare fields in `payload` into an instance of `type`. */
export function parseFields(type: AnyClass, payload: ParsePayload, options: RunOptions): ParsePayload {
  const result = definitionOf(type).incoming()._zod.run(payload, options) as ParsePayload;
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

// A zod constructor of its own, so that a copy of the schema, such as transfer() makes, behaves the same.
const MessageField = /* @__PURE__ */ $constructor<Schema>("MessageField", (schema, def) => {
  $ZodType.init(schema, def);
  const { classes, parseIncoming } = defOf(schema).nesting!;
  schema._zod.parse = (payload, options: RunOptions): ParsePayload => {
    const input = payload.value;
    if (indexOfClass(classes, input) >= 0) return payload;
    if (options.incoming) return parseIncoming(payload, options);
    const names = classes.map((type) => type.messageName).join(" or ");
    payload.issues.push({ code: "custom", input, message: `Expected an instance of ${names}, and not of a subclass` });
    return payload;
  };
});

export function messageField(nesting: Nesting): Field<AnyMessage> {
  return withModifiers(new MessageField({ type: "custom", nesting } as { type: "custom" }));
}

/** The schema that `Class.schema()` returns. */
export function classField(type: AnyClass): Field<AnyMessage> {
  return messageField({
    classes: [type],
    wireSchema: definitionOf(type).schema,
    wrap: (message) => message,
    parseIncoming: (payload, options) => parseFields(type, payload, options),
  });
}
