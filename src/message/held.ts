import { copySchema, defOf, hasCodec, innerOf, isSchema, run, type Schema } from "./schema.js";

const cache = /* @__PURE__ */ new WeakMap<Schema, Schema>();

/**
 * The schema of what an instance holds: each codec gives way to its decoded side. A part without a codec is the user's
 * own object, with whatever zod has compiled for it.
 */
export function heldSchema(schema: Schema): Schema {
  if (!cache.has(schema)) cache.set(schema, hasCodec(schema) ? withoutCodecs(schema) : schema);
  return cache.get(schema)!;
}

function withoutCodecs(schema: Schema): Schema {
  const def = defOf(schema);
  if (def.out && (def.reverseTransform || hasCodec(def.out))) {
    const decoded = heldSchema(def.out);
    return copySchema(decoded, { checks: [defOf(decoded).checks ?? [], def.checks ?? []].flat() });
  }
  // A recursive schema closes through z.lazy() or a shape, so those two are rewritten on demand.
  if (def.type === "lazy")
    return copySchema(schema, { getter: () => heldSchema(innerOf(schema)!), _cachedInner: null });

  const changes: Record<string, unknown> = {};
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(def))) {
    if (isSchema(value)) changes[key] = heldSchema(value);
    else if (key === "items" || key === "options") changes[key] = (value as Schema[]).map(heldSchema);
  }
  if (def.shape) {
    changes.shape = {};
    for (const [key, field] of Object.entries(def.shape)) defineGetter(changes.shape!, key, () => heldSchema(field));
  }
  // A prefault is written in wire form.
  if (def.type === "prefault") defineGetter(changes, "defaultValue", () => run(schema, undefined).value);
  return copySchema(schema, changes);
}

function defineGetter(object: object, key: string, get: () => unknown): void {
  Object.defineProperty(object, key, { get, enumerable: true });
}
