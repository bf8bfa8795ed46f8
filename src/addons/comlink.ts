import type { Remote } from "comlink";
import * as z from "zod/mini";
import type { $ZodType } from "zod/v4/core";
import { transfer } from "../index.js";
import { isReference } from "./comlink/protocol.js";
import { borrow, lend } from "./comlink/values.js";

/**
 * A field for a callback or an object that stays where it is. The sender gives a `T`, and the receiver gets a Comlink
 * `Remote<T>`, which it frees with `remote[releaseProxy]()`. The receiver can call the callback or the object's
 * methods, and nothing else. Arguments and results are not validated, and the field cannot cross a text link.
 *
 * ```ts
 * class Watch extends Message("Watch", { onChange: live<(path: string) => void>() }) {}
 * ```
 */
export function live<T extends object>(): $ZodType<Remote<T>, T | Remote<T>> {
  const held = z.custom<object>(isReference, "Expected a function, or an object with methods");
  const schema = transfer(z.codec(z.instanceof(MessagePort), held, { encode: lend, decode: borrow }));
  // A constructor takes a schema's input type if that covers its output type, so the port is left out of both.
  return schema as unknown as $ZodType<Remote<T>, T | Remote<T>>;
}
