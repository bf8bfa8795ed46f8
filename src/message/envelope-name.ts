// Which class an envelope names.
import { classFor } from "./definition.js";
import { invalid, shorten } from "./issues.js";
import type { AnyClass } from "./types.js";
import { isObject, isPlain, kindOf } from "./values.js";

/** `{ ClassName: fields }`, with codecs encoded and nested classes as bare fields. */
export type Envelope = Record<string, unknown>;

/** The name in an envelope, or `undefined` if it is not an object with exactly one key. */
export function nameOf(envelope: unknown): string | undefined {
  if (!isObject(envelope) || !isPlain(envelope)) return undefined;
  const keys = Object.keys(envelope);
  return keys.length === 1 ? keys[0] : undefined;
}

/** Says why `envelope` is not the envelope of one of `classes`. */
export function expectedEnvelope(envelope: unknown, classes: readonly AnyClass[]): string {
  const name = nameOf(envelope);
  const found = name === undefined ? kindOf(envelope) : `"${shorten(name, 60)}"`;
  const names = shorten(classes.map((type) => type.messageName).join(", "), 160);
  return `Expected { ClassName: fields } with exactly one key out of [${names}], but got ${found}`;
}

/** The one of `classes` that an envelope names. Throws `invalid`. */
export function classIn(envelope: unknown, classes: readonly AnyClass[]): AnyClass {
  const type = classFor(nameOf(envelope), classes);
  if (type) return type;
  throw invalid("envelope", [{ path: [], message: expectedEnvelope(envelope, classes) }]);
}
