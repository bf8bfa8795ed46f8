import { $ZodNullable, $ZodOptional } from "zod/v4/core";
import type { Schema } from "./zod.js";

/** Adds `.optional()` and `.nullable()` to a schema of our own, which belongs to neither flavour of zod. */
export function withModifiers(schema: Schema): Schema {
  return Object.assign(schema, {
    optional: () => withModifiers(new $ZodOptional({ type: "optional", innerType: schema })),
    nullable: () => withModifiers(new $ZodNullable({ type: "nullable", innerType: schema })),
  });
}
