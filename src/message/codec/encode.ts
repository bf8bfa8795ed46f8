// From a message to a payload: a tape if it is large, else plain data.
import { definitionOfMessage, type Definition } from "../definition.js";
import { unserializable } from "../issues.js";
import { newList } from "../shape/new-object.js";
import type { AnyMessage } from "../types.js";
import type { Fields } from "../values.js";
import { Encoder, sizeOf } from "./encoder.js";
import { BYTES_PER_VALUE, Payload } from "./payload.js";
import { rootPlanOf, type Plan } from "./plan.js";
import { TapeReader } from "./tape.js";

/** From this many values on, a tape saves more than it costs. Text does not count: a clone is as quick with that. */
const WORTH_A_TAPE = 32;
/** From this many on, so do typed arrays and joined strings. */
const WORTH_SEALING = 256;

/** Most messages are a few strings and numbers, which take less to copy than a tape takes to start. */
function copySingles(name: string, message: Fields, plan: Plan): Payload | undefined {
  if (plan.special) return undefined;
  // A list that grows gets room for 17.
  const values = newList(plan.singles);
  let count = 0;
  let step = plan.firstStep;
  let bytes = BYTES_PER_VALUE;
  for (const key in message) {
    if (!Object.prototype.hasOwnProperty.call(message, key)) continue;
    step = step.to(key, plan.forms);
    if (!step.copies) return undefined;
    const value = message[key];
    if (typeof value === "string") bytes += value.length;
    else if (typeof value !== "number" && typeof value !== "boolean") return undefined;
    bytes += BYTES_PER_VALUE + key.length;
    values[count++] = value;
  }
  if (count !== values.length) values.length = count;
  plan.singles = count;
  const payload = new Payload(name, undefined, Math.floor(bytes / BYTES_PER_VALUE), true);
  payload.row = { shape: step.shape, values };
  return payload;
}

/** A private copy of a message, in wire form. Throws `unserializable`. */
export function encode(message: AnyMessage, definition: Definition = definitionOfMessage(message)): Payload {
  const { name } = definition;
  const plan = rootPlanOf(definition);
  const small = !definition.loose && copySingles(name, message as unknown as Fields, plan);
  if (small) return small;
  const encoder = new Encoder();
  try {
    encoder.writeMessage(message, plan);
    const values = encoder.wordCount + encoder.floatCount;
    const taped = values >= WORTH_A_TAPE && !encoder.deepParents;
    const sealed = taped && values >= WORTH_SEALING;
    let size = values + encoder.extra;
    if (!sealed) {
      size += sizeOf(encoder.strings);
      for (const { text } of encoder.shapes) size += text.length / BYTES_PER_VALUE;
    }
    const payload = new Payload(name, taped ? undefined : new TapeReader(encoder).readAt(0), Math.floor(size), true);
    if (taped) payload.tape = sealed ? encoder.toTape() : encoder.toLightTape();
    if (encoder.moved?.length) payload.transfer = [...new Set(encoder.moved)];
    payload.borrowed = encoder.borrowed;
    payload.opaque = encoder.opaque || !!encoder.deepParents;
    return payload;
  } catch (error) {
    throw unserializable([name, ...encoder.path], "sent", error);
  } finally {
    encoder.close();
  }
}
