// Fields that hold messages.
import { notAnInstance } from "../check/instances.js";
import { definitionOf, indexOfClass } from "../definition.js";
import { withModifiers } from "../schema/modifiers.js";
import type { Nesting } from "../schema/node.js";
import { ownSchema } from "../schema/zod.js";
import type { AnyClass, AnyMessage, Field } from "../types.js";

/** Its own parser is for an app that uses it with zod directly. */
export function messageField(nesting: Nesting): Field<AnyMessage> {
  const schema = ownSchema({
    nesting,
    parse(payload) {
      const input = payload.value;
      const fits = indexOfClass(nesting.classes, input) >= 0;
      if (!fits) payload.issues.push({ code: "custom", input, message: notAnInstance(nesting) });
      return payload;
    },
  });
  return withModifiers(schema) as Field<AnyMessage>;
}

/** The schema that `Class.schema()` returns. */
export function classField(type: AnyClass): Field<AnyMessage> {
  return messageField({ classes: [type], named: false, wireNodes: () => [definitionOf(type).root()] });
}
