import { withModifiers } from "../schema/modifiers.js";
import type { SomeType } from "../schema/types.js";
import { copySchema, isSchema } from "../schema/zod.js";

/**
 * The same schema, for a field that is moved and not copied: buffers, typed arrays, ports, bitmaps and canvases, at
 * any depth in it. Once the message is sent, the sender can no longer use them.
 */
export function transfer<S extends SomeType>(schema: S): S {
  if (!isSchema(schema)) throw new TypeError("transfer() takes a schema, as in transfer(z.instanceof(ArrayBuffer)).");
  // The mark is in the definition, which zod carries over to whatever is derived from the schema.
  const copy = copySchema(schema, { moved: true });
  // A message field has its .optional() and .nullable() as own properties, which a copy lacks.
  return ("optional" in schema && !("optional" in copy) ? withModifiers(copy) : copy) as unknown as S;
}
