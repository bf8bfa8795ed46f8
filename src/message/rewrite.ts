import { contains, copySchema, defOf, innerOf, isSchema, type Def, type Schema } from "./schema.js";

/** Gives the schema to use in place of `schema`. `copy()` makes one whose parts are rewritten, and `changes` applied. */
type Replace = (schema: Schema, copy: (changes?: object) => Schema) => Schema;

/**
 * Makes a function that derives a schema from a user's, once. A part with nothing `affected` inside stays the user's
 * own object, with whatever zod has compiled for it.
 */
export function rewriter(affected: (def: Def) => unknown, replace: Replace): (schema: Schema) => Schema {
  const cache = new WeakMap<Schema, Schema>();

  function rewrite(schema: Schema): Schema {
    if (!cache.has(schema)) {
      const copy = (changes: object = {}): Schema => copySchema(schema, rewriteParts(schema, changes));
      cache.set(schema, contains(schema, affected) ? replace(schema, copy) : schema);
    }
    return cache.get(schema)!;
  }

  function rewriteParts(schema: Schema, changes: object): object {
    const def = defOf(schema);
    const parts = changes as Record<string, unknown>;
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(def))) {
      if (key === "items" || key === "options") parts[key] = (value as Schema[]).map(rewrite);
      else if (key === "_cachedInner") parts[key] = undefined;
      else if (isSchema(value)) parts[key] = rewrite(value);
    }
    // A recursive schema closes through z.lazy() or a shape, so those two are rewritten on demand.
    if (def.type === "lazy") parts.getter = (): Schema => rewrite(innerOf(schema)!);
    if (def.shape) {
      parts.shape = {};
      for (const key of Reflect.ownKeys(def.shape)) {
        const field = def.shape[key as string]!;
        Object.defineProperty(parts.shape, key, { get: () => rewrite(field), enumerable: true });
      }
    }
    return parts;
  }

  return rewrite;
}

/** Reads every getter in a schema. While one is unread, zod takes it for a cycle and tracks each object it parses. */
export function settled(schema: Schema): Schema {
  contains(schema, () => false);
  return schema;
}
