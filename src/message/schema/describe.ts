// What only zod can say about a schema for JSON Schema.
import { globalRegistry, registry, toJSONSchema } from "zod/v4/core";
import type { Node } from "./node.js";

/** The `title`, `description` and `deprecated` of a schema's metadata. */
export function notesOf({ schema }: Node): Record<string, unknown> {
  const { title, description, deprecated } = globalRegistry.get(schema) ?? {};
  const notes = Object.entries({ title, description, deprecated }).filter(([, note]) => note !== undefined);
  return Object.fromEntries(notes);
}

/** zod's description of a string, a number or a boolean. */
export function describePrimitive({ schema }: Node): Record<string, unknown> {
  // With an empty registry, since an `id` in the metadata would make zod answer with a `$ref` of its own.
  const { $schema: _, ...description } = toJSONSchema(schema, { metadata: registry(), unrepresentable: "any" });
  return description;
}
