// Messages to and from their envelopes.
import { validateIncoming } from "../check/validate.js";
import { classList, definitionOf } from "../definition.js";
import { classIn, type Envelope } from "../envelope-name.js";
import type { AnyClass, AnyMessage } from "../types.js";
import { encode } from "./encode.js";

/** Validates an envelope with the one of `classes` that it names, and builds the instance. Throws `invalid`. */
export function decodeEnvelope(envelope: unknown, classes: readonly AnyClass[]): AnyMessage {
  const type = classIn(envelope, classes);
  return validateIncoming(type, definitionOf(type), (envelope as Envelope)[type.messageName]);
}

/**
 * The envelope of a message, `{ ClassName: fields }`, fit for `postMessage` or IndexedDB. Codecs are encoded and
 * nested classes are bare fields. Throws `unserializable`.
 */
export function toEnvelope(message: AnyMessage): Envelope {
  return encode(message).envelope;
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
