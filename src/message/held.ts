import { rewriter } from "./rewrite.js";
import { copySchema, defOf, hasCodec, intercepted, run, type Def, type Schema } from "./schema.js";
import { tagOf } from "./values.js";

/** The schema of what an instance holds: each codec gives way to its decoded side. */
export const heldSchema: (schema: Schema) => Schema = /* @__PURE__ */ rewriter(differsWhenHeld, (schema, copy) => {
  const def = defOf(schema);
  if (def.out && (def.reverseTransform || hasCodec(def.out))) {
    const decoded = heldSchema(def.out);
    return copySchema(decoded, { checks: [defOf(decoded).checks ?? [], def.checks ?? []].flat() });
  }
  if (def.type === "map" || def.type === "set") return withLookalikes(copy(), def.type === "map" ? Map : Set);
  if (def.type !== "prefault") return copy();
  return copy({
    // A prefault is written in wire form.
    get defaultValue(): unknown {
      return run(schema, undefined).value;
    },
  });
});

function differsWhenHeld({ type, reverseTransform }: Def): unknown {
  return reverseTransform ?? (type === "map" || type === "set");
}

/** zod goes by `instanceof`, which MobX's observable maps and sets fail. */
function withLookalikes(schema: Schema, Collection: new (items: never) => object): Schema {
  return intercepted(schema, (inner) => (payload, options) => {
    const { value } = payload;
    if (!(value instanceof Collection) && tagOf(value) === Collection.name)
      payload.value = new Collection(value as never);
    return inner(payload, options);
  });
}
