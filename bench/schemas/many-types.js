import * as z from "zod";

export const TYPE_COUNT = 200;

/** A list of any of many types, as a large protocol has. No two have the same keys. */
export function manyTypes() {
  const types = Array.from({ length: TYPE_COUNT }, (_, id) =>
    z.object({
      type: z.literal(`Type${id}`),
      id: z.number(),
      [`name${id}`]: z.string(),
      note: z.string().optional(),
      tags: z.array(z.string()),
      detail: z.object({ [`size${id}`]: z.number(), owner: z.string().nullable() }),
    }),
  );
  return z.array(z.discriminatedUnion("type", /** @type {any} */ (types)));
}
