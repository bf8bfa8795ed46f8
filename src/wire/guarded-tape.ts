// Reading a stranger's tape. A few words can stand for much work, so it is weighed first. That refuses only what is
// surely past a limit: the fields must still be measured.
import { Measure, tooLarge, type Limits } from "../limits.js";
import { Payload } from "../message/codec/payload.js";
import { damaged, FLOAT, OBJECT, REST, STRING, TAG_BITS, TAG_MASK, TapeReader } from "../message/codec/tape.js";
import type { SealedTape } from "../message/codec/tape.js";
import { tagOf } from "../message/values.js";
import type { WireTape } from "./packets.js";
import { arraysOf, fromWire } from "./taped.js";

/** The most entries in a tape's typed arrays that a sender needs for one value. */
const ENTRIES_PER_VALUE = 3;

/** The length of the strings in a list, up to the first that is none. */
function lengthOf(texts: readonly unknown[]): number {
  let length = 0;
  for (let at = 0; typeof texts[at] === "string"; at++) length += (texts[at] as string).length;
  return length;
}

/** What its words refer to, at each use: the length of strings and keys, and the values in `rest`. */
function usesOf({ words, floats, strings, shapes, rest }: SealedTape): [text: number, others: unknown[]] {
  const keyLengths = shapes.map(({ keys }) => lengthOf(keys));
  const others: unknown[] = [];
  let text = 0;
  let floatsLeft = floats.length;
  for (let at = 0; at < words.length; at++) {
    const tag = words[at]! & TAG_MASK;
    const number = words[at]! >> TAG_BITS;
    if (tag === STRING) text += strings[number]?.length ?? 0;
    else if (tag === OBJECT) text += keyLengths[number] ?? 0;
    else if (tag === REST) others.push(rest[number]);
    else if (tag === FLOAT && number < 0) {
      floatsLeft += number;
      at++;
    }
  }
  if (floatsLeft < 0) throw new RangeError("Its lists have more floats than its tape");
  return [text, others];
}

/** Reads the fields of the message `name`, at a cost that `limits` bound. Throws `too-large` or `invalid`. */
export function readGuarded(wire: WireTape, limits: Limits, name: string): Payload {
  try {
    let entries = 0;
    for (const { buffer, length } of arraysOf(wire)) {
      // Its sender could change it between the weighing and the reading.
      if (tagOf(buffer) !== "ArrayBuffer") throw new TypeError("Its tape is in shared memory");
      entries += length;
    }
    // A buffer of zeros costs its sender nothing.
    if (entries > ENTRIES_PER_VALUE * limits.values) throw tooLarge(name, "values", limits);
    const tape = fromWire(wire);
    const [text, others] = usesOf(tape);
    // A string keeps alive the whole text that it was cut from.
    const passed = Math.max(text, lengthOf(wire.texts)) > limits.bytes ? "bytes" : new Measure(limits, others).passed;
    if (passed) throw tooLarge(name, passed, limits);
    // Only what comes from `rest` can be in two places.
    return new Payload(name, new TapeReader(tape).readAt(0), entries, others.length === 0);
  } catch (cause) {
    throw damaged(cause);
  }
}
