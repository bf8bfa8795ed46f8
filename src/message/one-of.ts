import { $ZodObject, type ParsePayload } from "zod/v4/core";
import { classFor, classList, definitionOf } from "./definition.js";
import { expectedEnvelope, nameOf } from "./envelope.js";
import { messageField, parseFields } from "./field.js";
import type { Envelope } from "./payload.js";
import type { RunOptions } from "./schema.js";
import type { AnyClass, Field } from "./types.js";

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
    wireSchema: (type) =>
      new $ZodObject({ type: "object", shape: { [type.messageName]: definitionOf(type).schema() } }),
    wrap: (message) => ({ [message.messageName]: message }),
    parseIncoming: (payload, options) => parseEnvelope(classes, payload, options),
  });
}

function parseEnvelope(classes: readonly AnyClass[], payload: ParsePayload, options: RunOptions): ParsePayload {
  const input = payload.value;
  const type = classFor(nameOf(input), classes);
  if (!type) {
    payload.issues.push({ code: "custom", input, message: expectedEnvelope(input, classes) });
    return payload;
  }
  const name = type.messageName;
  const result = parseFields(type, { value: (input as Envelope)[name], issues: [] }, options);
  for (const issue of result.issues) payload.issues.push({ ...issue, path: [name, ...(issue.path ?? [])] });
  payload.value = result.value;
  return payload;
}
