import { inputsOf } from "../check/inputs.js";
import { definitionOf } from "../definition.js";
import type { AnyMessage } from "../types.js";
import type { Fields } from "../values.js";

/** The fields of a message, without what a subclass keeps on it. */
export function fieldsOf(message: AnyMessage): Fields {
  const { root, loose } = definitionOf(message);
  const { keys } = root();
  if (!keys) return { ...inputsOf(message)!.fields };
  return Object.fromEntries(Object.entries(message).filter(([key]) => loose || keys.includes(key)));
}
