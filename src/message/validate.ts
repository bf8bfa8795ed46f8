import { $ZodAsyncError, type ParsePayload } from "zod/v4/core";
import { BusError, textOf } from "../errors.js";
import { definitionOf, type Definition } from "./definition.js";
import { invalid, invalidFields } from "./issues.js";
import { run } from "./schema.js";
import type { AnyClass, AnyMessage } from "./types.js";
import { NO_ASYNC } from "./unsupported.js";
import type { Fields } from "./values.js";

// Decoding must run the user's constructor, yet not validate twice. This is how the base constructor can tell.
let justValidated: unknown;

/** Builds an instance from fields that its schema has just returned. */
export function instantiate(type: AnyClass, fields: unknown): AnyMessage {
  justValidated = fields;
  try {
    return new type(fields);
  } finally {
    // A subclass may have passed something else on.
    justValidated = undefined;
  }
}

/** The fields for a new instance, from the argument of its constructor. */
export function validateHeld(definition: Definition, fields: unknown): Fields {
  if (fields === justValidated) {
    justValidated = undefined;
    return fields as Fields;
  }
  const flat = definition.flat();
  const schema = flat ? definition.schema() : definition.held();
  let result: ParsePayload;
  try {
    const quick = flat && flat.one(fields, { async: false });
    if (quick) return quick;
    result = run(schema, fields);
  } catch (error) {
    throw error instanceof $ZodAsyncError ? new TypeError(`${definition.name}: ${NO_ASYNC}`) : threw(definition, error);
  }
  if (result.issues.length) throw invalidFields(definition.name, result.issues);
  return result.value as Fields;
}

/** An instance of `type`, from fields in wire form. For `adopt`, see `RunOptions`. */
export function validateIncoming(type: AnyClass, fields: unknown, adopt?: boolean): AnyMessage {
  const definition = definitionOf(type);
  try {
    const flat = definition.flat();
    const quick = flat && flat.one(fields, { async: false, adopt });
    if (quick) return instantiate(type, quick);
    const result = run(flat ? definition.schema() : definition.incoming(), fields, { incoming: true, adopt });
    if (result.issues.length) throw invalidFields(definition.name, result.issues);
    return instantiate(type, result.value);
  } catch (error) {
    throw error instanceof BusError && error.code === "invalid" ? error : threw(definition, error);
  }
}

function threw({ name }: Definition, error: unknown): BusError {
  return invalid(name, [{ path: [], message: error instanceof $ZodAsyncError ? NO_ASYNC : textOf(error) }], error);
}
