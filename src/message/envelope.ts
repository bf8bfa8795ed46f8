import { classFor, classList } from "./definition.js";
import { encode } from "./encode.js";
import { invalid, printPath, shorten } from "./issues.js";
import { envelopeOf, type Envelope, type Payload } from "./payload.js";
import type { AnyClass, AnyMessage } from "./types.js";
import { validateIncoming } from "./validate.js";
import { isObject, isPlain, kindOf } from "./values.js";

/** Each level of the search clones all that is below it, so a very deep value would block the thread for seconds. */
const MAX_SEARCH_DEPTH = 32;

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

/** Validates fields with the one of `classes` that is named, and builds the instance. Throws `invalid`. */
export function decode(payload: Payload | undefined, classes: readonly AnyClass[], adopt?: boolean): AnyMessage {
  const type = classFor(payload?.name, classes) ?? classIn(payload && envelopeOf(payload), classes);
  return validateIncoming(type, payload!.fields, adopt);
}

/** The same for an envelope that is still whole. */
export function decodeEnvelope(envelope: unknown, classes: readonly AnyClass[]): AnyMessage {
  const type = classIn(envelope, classes);
  return validateIncoming(type, (envelope as Envelope)[type.messageName]);
}

/**
 * After a clone has failed: the path of the first value that cannot be cloned. What is in `moved` is passed over,
 * since a port, say, can be moved though not cloned.
 */
export function findUncloneable(root: unknown, moved: readonly unknown[] = []): string | undefined {
  const excused = new Set(moved);
  let excuses = 0;

  function search(value: unknown, path: (string | number)[]): string | undefined {
    if (canClone(value)) return undefined;
    if (path.length > MAX_SEARCH_DEPTH) return printPath(path);
    if (excused.has(value)) return void excuses++;
    excused.add(value);
    const before = excuses;
    const isList = Array.isArray(value) || value instanceof Map || value instanceof Set;
    for (const [key, item] of isList ? [...value].entries() : isObject(value) ? Object.entries(value) : []) {
      const found = search(item, [...path, key]);
      if (found !== undefined) return found;
    }
    // If nothing inside is to blame, the container is: it is a Proxy.
    return excuses === before ? printPath(path) : undefined;
  }

  try {
    return search(root, []);
  } catch {
    // A getter threw, or the value is too deep to search.
    return undefined;
  }
}

function canClone(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

/**
 * The envelope of a message, `{ ClassName: fields }`, fit for `postMessage` or IndexedDB. Codecs are encoded and
 * nested classes are bare fields. Throws `unserializable`.
 */
export function toEnvelope(message: AnyMessage): Envelope {
  return envelopeOf(encode(message));
}

/** The message in an envelope, validated by the one of `classes` that it names. Throws `invalid`. */
export function fromEnvelope<Class extends AnyClass>(
  envelope: unknown,
  classes: readonly Class[],
): InstanceType<Class> {
  return decodeEnvelope(envelope, checkClasses("fromEnvelope()", classes)) as InstanceType<Class>;
}

/** Refuses a wrong `classes` argument, which would otherwise be reported as the input's fault. */
export function checkClasses(caller: string, classes: readonly AnyClass[]): readonly AnyClass[] {
  if (!Array.isArray(classes)) throw new TypeError(`${caller} needs a list of the classes that it may meet.`);
  return classList(caller, classes);
}
