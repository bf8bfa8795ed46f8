// The features "taped" and "flat": a tape as it travels, with its strings joined and its keys as text, since a clone
// pays for each string.
import type { BusError } from "../errors.js";
import { damaged, TapeReader, type SealedTape } from "../message/codec/tape.js";
import { shapeOfSent, type Shape } from "../message/shape/shape.js";
import type { WireTape } from "./packets.js";

/** Longer text gains nothing by joining, and one letter beyond Latin-1 in it would double the size of its whole page. */
const LONGEST_JOINED = 256;
/** One huge string is slow to allocate, and any slice of it would keep all of it alive. */
const PAGE_LENGTH = 16_384;
const MOST_REMEMBERED = 1000;
const LONGEST_REMEMBERED = 2048;
/** A guarded link takes no tape with a longer `shapes`, which would be slow to read. The fields then go as they are. */
export const LONGEST_GUARDED_SHAPES = 32_768;

/** A string that does not fit in the rest of one page starts the next. */
export function joinPages(strings: readonly string[]): string[] {
  const pages: string[] = [];
  let start = 0;
  let length = 0;
  const endPage = (end: number): void => {
    if (length > 0) pages.push(strings.slice(start, end).join(""));
    start = end;
    length = 0;
  };
  for (let at = 0; at < strings.length; at++) {
    const more = strings[at]!.length;
    if (more > LONGEST_JOINED) endPage(at);
    length += more;
    if (more > LONGEST_JOINED || length > PAGE_LENGTH) endPage(at + 1);
  }
  endPage(strings.length);
  return pages;
}

export function toWire({ words, floats, lengths, strings, shapes, rest }: SealedTape): WireTape {
  return { words, floats, lengths, texts: joinPages(strings), shapes: writeShapes(shapes), rest };
}

let lastShapes: readonly Shape[] = [];
let lastLines = "";

/** One line for each. The next message is likely to have the same, and then costs no joining. */
export function writeShapes(shapes: readonly Shape[]): string {
  let at = shapes.length;
  if (at === lastShapes.length) while (at > 0 && shapes[at - 1] === lastShapes[at - 1]) at--;
  if (at === 0 && shapes.length > 0) return lastLines;
  const lines = shapes.map(({ text }) => text).join("\n");
  if (lines.length <= LONGEST_REMEMBERED) [lastShapes, lastLines] = [shapes, lines];
  return lines;
}

/** Makes a function that reads each text once, as long as they are short and few. */
export function remembering<T>(read: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  let lastText = "";
  let last: T | undefined;
  return (text) => {
    // Comparing a new string is quicker than hashing it.
    if (text === lastText && last !== undefined) return last;
    if (text.length > LONGEST_REMEMBERED) return read(text);
    let result = known.get(text);
    if (result === undefined) {
      if (known.size === MOST_REMEMBERED) known.clear();
      // A copy, since a line keeps alive the whole text that it was cut from.
      known.set(text.split("").join(""), (result = read(text)));
    }
    lastText = text;
    return (last = result);
  };
}

const readShape: (text: string) => Shape = /* @__PURE__ */ remembering((text) =>
  shapeOfSent(JSON.parse(text) as string[]),
);

export const readShapes: (lines: string) => Shape[] = /* @__PURE__ */ remembering((lines) =>
  lines === "" ? [] : lines.split("\n").map(readShape),
);

/** Throws if one is not what it should be. */
export function arraysOf({ words, floats, lengths }: WireTape): [Int32Array, Float64Array, Int32Array] {
  if (words instanceof Int32Array && floats instanceof Float64Array && lengths instanceof Int32Array) {
    return [words, floats, lengths];
  }
  throw new TypeError("Its tape lacks a part");
}

/** Where the text ends early, so do the strings. */
export function fromWire(wire: WireTape): SealedTape {
  const [words, floats, lengths] = arraysOf(wire);
  const { texts, shapes, rest } = wire;
  const strings = Array<string>(lengths.length);
  let text: string | undefined = "";
  for (let at = 0, page = 0, textAt = 0; at < lengths.length; at++) {
    const length = lengths[at]!;
    if (textAt + length > text.length) {
      // A page that is not used up has lost something.
      text = textAt === text.length ? texts[page++] : undefined;
      textAt = 0;
    }
    if (typeof text !== "string" || length < 0 || length > text.length) break;
    strings[at] = text.slice(textAt, (textAt += length));
  }
  return { words, floats, lengths, strings, shapes: readShapes(shapes), rest };
}

/** The tape of a batch that has arrived. A fault in it fails only the messages that it touches. */
export class ArrivedTape {
  readonly #wire: WireTape;
  #tape: SealedTape | undefined;
  #reader: TapeReader | undefined;
  #error: BusError | undefined;

  constructor(wire: WireTape) {
    this.#wire = wire;
  }

  /** Throws `invalid`. */
  get tape(): SealedTape {
    try {
      if (!this.#error) return (this.#tape ??= fromWire(this.#wire));
    } catch (cause) {
      this.#error = damaged(cause);
    }
    throw this.#error;
  }

  /** Throws `invalid`. */
  readAt(start: unknown): unknown {
    try {
      return (this.#reader ??= new TapeReader(this.tape)).readAt(Number(start));
    } catch (cause) {
      throw damaged(cause);
    }
  }
}
