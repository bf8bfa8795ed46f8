import { contains, copySchema, defOf, hasCodec, innerOf, isSchema, run, type Def, type Schema } from "./schema.js";
import { tagOf } from "./values.js";

const cache = /* @__PURE__ */ new WeakMap<Schema, Schema>();

/**
 * The schema of what an instance holds: each codec gives way to its decoded side. A part that needs no change
 * is the user's own object, with whatever zod has compiled for it.
 */
export function heldSchema(schema: Schema): Schema {
  if (!cache.has(schema)) cache.set(schema, contains(schema, differsWhenHeld) ? rewrite(schema) : schema);
  return cache.get(schema)!;
}

function differsWhenHeld({ type, reverseTransform }: Def): unknown {
  return reverseTransform ?? (type === "map" || type === "set");
}

function rewrite(schema: Schema): Schema {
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
  const copy = copySchema(schema, changes);
  if (def.type === "map" || def.type === "set") acceptLookalikes(copy, def.type === "map" ? Map : Set);
  return copy;
}

/** zod goes by `instanceof`, which MobX's observable maps and sets fail. */
function acceptLookalikes({ _zod }: Schema, Collection: new (items: never) => object): void {
  const strictRun = _zod.run.bind(_zod);
  _zod.run = (payload, options) => {
    const { value } = payload;
    if (!(value instanceof Collection) && tagOf(value) === Collection.name)
      payload.value = new Collection(value as never);
    return strictRun(payload, options);
  };
}

function defineGetter(object: object, key: string, get: () => unknown): void {
  Object.defineProperty(object, key, { get, enumerable: true });
}
