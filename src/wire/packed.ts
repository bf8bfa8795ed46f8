// The feature "packed", for peers without "flat". It has the same tags, with floats and text written in line.
import { undescribedPlan } from "../message/codec/plan.js";
import { TapeWriter } from "../message/codec/tape-writer.js";
import { DATE, FLOAT, REST, STRING, TAG_BITS, TAG_MASK, TapeReader } from "../message/codec/tape.js";
import { shapeOfSent } from "../message/shape/shape.js";
import { VERSION, type Packed, type Packet } from "./packets.js";
import { joinPages } from "./taped.js";

// A float takes two words.
const float = /* @__PURE__ */ new Float64Array(1);
const halves = /* @__PURE__ */ (() => new Int32Array(float.buffer))();

/** The packet must be a tree: a payload that is not `opaque`. */
export function pack(packet: Packet): Packed {
  const writer = new TapeWriter();
  writer.bulk = false;
  writer.write(packet, undescribedPlan());
  const { words, floats, strings, shapes, rest, wordCount, floatCount } = writer;
  const tape = new Int32Array(wordCount + 2 * floatCount);
  const repeats: number[] = [];
  for (let from = 0, to = 0, written = 0; from < wordCount; from++) {
    const word = words[from]!;
    const tag = word & TAG_MASK;
    const number = word >> TAG_BITS;
    if (tag === FLOAT || tag === DATE) {
      float[0] = floats[number]!;
      tape[to++] = tag;
      tape[to++] = halves[0]!;
      tape[to++] = halves[1]!;
    } else if (tag !== STRING) tape[to++] = word;
    else if (number < written) tape[to++] = ((repeats[number] ??= rest.push(strings[number]) - 1) << TAG_BITS) | REST;
    else tape[to++] = (strings[written++]!.length << TAG_BITS) | STRING;
  }
  writer.close();
  return {
    postbus: VERSION,
    kind: "packed",
    tape,
    texts: joinPages(strings),
    shapes: shapes.map(({ keys }) => keys),
    rest,
  };
}

export function unpack({ tape, texts, shapes, rest }: Packed): Packet {
  if (!(tape instanceof Int32Array)) throw new TypeError("its tape is not an Int32Array");
  const words = new Int32Array(tape.length);
  const floats = new Float64Array(tape.length >> 1);
  const strings: string[] = [];
  let end = 0;
  for (let at = 0, floatCount = 0, page = 0, text = "", textAt = 0; at < tape.length;) {
    const word = tape[at++]!;
    const tag = word & TAG_MASK;
    const number = word >> TAG_BITS;
    if (tag === FLOAT || tag === DATE) {
      halves[0] = tape[at++]!;
      halves[1] = tape[at++]!;
      floats[floatCount] = float[0]!;
      words[end++] = (floatCount++ << TAG_BITS) | tag;
    } else if (tag === STRING) {
      if (textAt + number > text.length) [text, textAt] = [texts[page++]!, 0];
      words[end++] = ((strings.push(text.slice(textAt, (textAt += number))) - 1) << TAG_BITS) | tag;
    } else words[end++] = word;
  }
  const flat = { words: words.subarray(0, end), floats, strings, shapes: shapes.map(shapeOfSent), rest };
  return new TapeReader(flat).readAt(0) as Packet;
}
