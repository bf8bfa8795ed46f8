// Reading a stranger's tape. A few words can stand for much work, so it is weighed first. That refuses only what is
// surely past a limit; the fields are then measured like any others.
import { Measure, type Limits } from "../limits.js";
import { Payload } from "../message/codec/payload.js";
import { damaged, FLOAT, OBJECT, REST, STRING, TAG_BITS, TAG_MASK, TapeReader } from "../message/codec/tape.js";
import type { SealedTape } from "../message/codec/tape.js";
import { tagOf } from "../message/values.js";
import type { WireTape } from "./packets.js";
import { arraysOf, fromWire, LONGEST_GUARDED_SHAPES } from "./taped.js";

/** The most entries in a tape's typed arrays that a sender needs for one value. */
const ENTRIES_PER_VALUE = 3;

/** The length of the strings in a list, up to the first that is none. */
function lengthOf(texts: readonly unknown[]): number {
  let length = 0;
  for (let at = 0; typeof texts[at] === "string"; at++) length += (texts[at] as string).length;
  return length;
}

/** How many entries its typed arrays have. A buffer of zeros costs its sender nothing. */
function entriesOf(wire: WireTape): number {
  if (wire.shapes.length > LONGEST_GUARDED_SHAPES) throw new RangeError("Its tape has too many keys");
  let entries = 0;
  for (const { buffer, length } of arraysOf(wire)) {
    // Its sender could change it between the weighing and the reading.
    if (tagOf(buffer) !== "ArrayBuffer") throw new TypeError("Its tape is in shared memory");
    entries += length;
  }
  return entries;
}

/** What its words refer to, at each use: the length of strings and keys, and the values in `rest`. */
function usesOf({ words, floats, strings, shapes, rest }: SealedTape): [text: number, others: unknown[]] {
  const keyLengths = shapes.map(({ keys }) => lengthOf(keys));
  const others: unknown[] = [];
  let text = 0;
  let fields = 0;
  let listed = 0;
  for (let at = 0; at < words.length; at++) {
    const tag = words[at]! & TAG_MASK;
    const number = words[at]! >> TAG_BITS;
    if (tag === STRING) text += strings[number]?.length ?? 0;
    else if (tag === REST) others.push(rest[number]);
    else if (tag === OBJECT) {
      text += keyLengths[number] ?? 0;
      fields += shapes[number]?.keys.length ?? 0;
    } else if (tag === FLOAT && number < 0) {
      listed -= number;
      at++;
    }
  }
  if (fields > words.length || listed > floats.length) throw new RangeError("Its tape has fewer values than it names");
  return [text, others];
}

/** It has no fields until it is measured. After that it has no tape, so none reaches a peer that trusts this one. */
class Unweighed extends Payload {
  #wire: WireTape | undefined;

  constructor(wire: WireTape, name: string) {
    // Only what comes from `rest` can be in two places.
    const isNew = !wire?.rest?.length;
    super(name, undefined, 0, isNew);
    this.#wire = isNew ? { ...wire, rest: [] } : wire;
  }

  /** Throws `invalid`. */
  override measure(limits: Limits): Measure {
    const wire = this.#wire!;
    this.#wire = undefined;
    const past = (passed: keyof Limits): Measure => Object.assign(new Measure(limits, 0), { passed });
    try {
      if (entriesOf(wire) > ENTRIES_PER_VALUE * limits.values) return past("values");
      const tape = fromWire(wire);
      const [text, others] = usesOf(tape);
      // A string keeps alive the whole text that it was cut from.
      if (Math.max(text, lengthOf(wire.texts)) > limits.bytes) return past("bytes");
      const { passed } = new Measure(limits, others);
      if (passed) return past(passed);
      const fields = (this.fields = new TapeReader(tape).readAt(0));
      return new Measure(limits, fields, this.name, others.length === 0);
    } catch (cause) {
      throw damaged(cause);
    }
  }
}

export function takeGuarded(wire: WireTape, name: string): Payload {
  return new Unweighed(wire, name);
}
