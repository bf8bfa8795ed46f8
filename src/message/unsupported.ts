import { contains, hasCodec, type Def, type Schema } from "./schema.js";
import { kindOf } from "./values.js";

export const NO_ASYNC = "an async check cannot run in a constructor. Do it in the handler.";

function objectionTo(def: Def, eager: boolean): string | undefined {
  if (def.type === "transform" || def.type === "success") {
    return ".transform() and z.preprocess() cannot be undone for sending. Use z.codec(), or .overwrite().";
  }
  if (def.type === "promise" || [def.fn, def.transform].some((fn) => kindOf(fn) === "asyncfunction")) return NO_ASYNC;
  if (eager && def.type === "record" && hasCodec(def.keyType!)) return "a record's key cannot be a codec. Use z.map().";
  return undefined;
}

/** Throws for a schema that cannot work at both ends. With `eager` off, it looks only at what is already declared. */
export function refuseUnsupported(name: string, schema: Schema, eager: boolean): void {
  contains(
    schema,
    (def) => {
      const objection = objectionTo(def, eager);
      if (objection) throw new TypeError(`${name}: ${objection}`);
    },
    eager,
  );
}
