// The feature "tape": a tape as it travels, with its strings joined and its keys as text, since a clone pays for each string.
import { BusError } from "../errors.js";
import { damaged, TapeReader, type SealedTape } from "../message/codec/tape.js";
import { stringify } from "../message/platform.js";
import { shapeOfSent, type Shape } from "../message/shape/shape.js";
import type { WireTape } from "./packets.js";

/** Longer text gains nothing by joining. */
const LONGEST_JOINED = 2048;
/** One huge string is slow to allocate, and any slice of it would keep all of it alive. */
const PAGE_LENGTH = 16_384;
const MOST_SHAPES = 1000;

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
  return { words, floats, lengths, texts: joinPages(strings), shapes: shapes.map(writeShape), rest };
}

/** The text of a shape is read once. */
const shapesOfTexts = /* @__PURE__ */ new Map<string, Shape>();

export function writeShape(shape: Shape): string {
  return (shape.text ??= stringify(shape.keys));
}

export function readShape(text: string): Shape {
  let shape = shapesOfTexts.get(text);
  if (shape) return shape;
  shape = shapeOfSent(JSON.parse(text) as string[]);
  if (shapesOfTexts.size === MOST_SHAPES) shapesOfTexts.clear();
  if (text.length <= LONGEST_JOINED) shapesOfTexts.set(text, shape);
  return shape;
}

/** Where the text ends early, so do the strings. */
function fromWire({ words, floats, lengths, texts, shapes, rest }: WireTape): SealedTape {
  if (!(words instanceof Int32Array && floats instanceof Float64Array && lengths instanceof Int32Array)) {
    throw new TypeError("Its tape lacks a part");
  }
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
  return { words, floats, lengths, strings, shapes: shapes.map(readShape), rest };
}

/** A tape that has arrived. A fault in it fails only the messages that it touches. */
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
      throw cause instanceof BusError ? cause : damaged(cause);
    }
  }
}
