import { classList, definitionOf } from "../definition.js";
import { nodeOf } from "../schema/node.js";
import { objectSchema } from "../schema/zod.js";
import type { Field } from "../types.js";
import { messageField } from "./field.js";

/**
 * A schema for a field that holds an instance of one of several classes. It travels as an envelope, so classes with
 * the same fields are told apart.
 */
export function oneOf<Listed extends { prototype: unknown; messageName: string }[]>(
  ...listed: Listed
): Field<Listed[number]["prototype"]> {
  const classes = classList("oneOf()", listed);
  if (!classes.length) throw new TypeError("oneOf() needs at least one class.");
  return messageField({
    classes,
    named: true,
    wireNodes: () =>
      classes.map((type) => nodeOf(objectSchema({ [type.messageName]: definitionOf(type).root().schema }))),
  });
}
