// Structured clone pays for every object and string that it meets. A tape is a tree of plain data, written flat, which
// it copies whole. docs/protocol.md specifies it.
import { BusError, textOf } from "../../errors.js";
import { NUMBER, STRING as TEXT, typeOf } from "../check/outline.js";
import { newList, newPair } from "../shape/new-object.js";
import type { Shape } from "../shape/shape.js";

// A word is a tag in its low bits, and above them an index, a length or a small integer.
export const TAG_BITS = 3;
export const TAG_MASK = 7;
export const INTEGER = 0;
/** With a negative number, a list of floats. */
export const FLOAT = 1;
export const STRING = 2;
export const CONSTANT = 3;
export const ARRAY = 4;
export const OBJECT = 5;
export const DATE = 6;
export const REST = 7;

const CONSTANTS = [false, true, null, undefined];
const CONSTANT_TYPES = /* @__PURE__ */ CONSTANTS.map(typeOf);
/** These constants are followed by the list of their members. */
export const MAP = 4;
export const SET = 5;

export interface Tape {
  /** A light tape has plain arrays, which cost less to make and to clone while they are short. */
  readonly words: Int32Array | number[];
  readonly floats: Float64Array | number[];
  readonly strings: readonly string[];
  readonly shapes: readonly Shape[];
  /** The values that have no tag. */
  readonly rest: readonly unknown[];
}

/** A large tape that is ready to leave. Its strings will be joined. */
export interface SealedTape extends Tape {
  readonly words: Int32Array;
  readonly floats: Float64Array;
  readonly lengths: Int32Array;
}

export function isSealed(tape: Tape | undefined): tape is SealedTape {
  return tape !== undefined && "lengths" in tape;
}

/** An object of strings, numbers and booleans, which can go on a tape without ever being made. */
export interface Row {
  readonly shape: Shape;
  readonly values: readonly unknown[];
}

export function damaged(cause: unknown): BusError {
  if (cause instanceof BusError) return cause;
  return new BusError("invalid", `It arrived damaged: ${textOf(cause)}.`, { cause });
}

function broken(): never {
  throw damaged("Its tape is malformed, or ends early");
}

export class TapeReader {
  readonly #words: Tape["words"];
  readonly #floats: Tape["floats"];
  readonly #strings: Tape["strings"];
  readonly #shapes: Tape["shapes"];
  readonly #rest: Tape["rest"];
  /** The place of the next word. */
  at = 0;

  constructor(tape: Tape) {
    this.#words = tape.words;
    this.#floats = tape.floats;
    this.#strings = tape.strings;
    this.#shapes = tape.shapes;
    this.#rest = tape.rest;
  }

  /** The value that starts at this word. Throws if the tape is broken. */
  readAt(start: number): unknown {
    this.at = start;
    return this.read();
  }

  /** The next word. */
  peek(): number {
    return this.#words[this.at] ?? broken();
  }

  shapeOf(word: number): Shape {
    return this.#shapes[word >> TAG_BITS] ?? broken();
  }

  /** A field of the object that comes next, unless it or an earlier one is an array or an object. */
  peekField(index: number): unknown {
    const start = this.at++;
    let value: unknown;
    for (; index >= 0; index--) {
      const tag = this.peek() & TAG_MASK;
      if (tag === ARRAY || tag === OBJECT) break;
      value = this.read();
    }
    this.at = start;
    return index < 0 ? value : undefined;
  }

  /** Steps into the array or object that comes next. */
  enter(count: number): void {
    if (count < 0 || ++this.at + count > this.#words.length) broken();
  }

  /** From now on, reads `text` for the equal string of `word`. */
  prefer(word: number, text: string): void {
    (this.#strings as string[])[word >> TAG_BITS] = text;
  }

  /**
   * Reads into `values`, from the place `from` on, for as long as each value is a single one, and of a type that is
   * `certain` for its place. Returns the place of the first that is not.
   */
  readCertain(values: unknown[], from: number, places: readonly { certain: number }[]): number {
    const words = this.#words;
    const offset = this.at - from;
    let at = from;
    for (; at < places.length; at++) {
      const word = words[offset + at] ?? broken();
      const number = word >> TAG_BITS;
      const tag = word & TAG_MASK;
      const { certain } = places[at]!;
      if (tag === INTEGER) {
        if (!(certain & NUMBER)) break;
        values[at] = number;
      } else if (tag === STRING) {
        const text = this.#strings[number];
        if (!(certain & TEXT) || typeof text !== "string") break;
        values[at] = text;
      } else if (tag === FLOAT && number >= 0) {
        const float = this.#floats[number];
        if (!(certain & NUMBER) || !Number.isFinite(float)) break;
        values[at] = float;
      } else if (tag === CONSTANT && number >>> 2 === 0 && certain & CONSTANT_TYPES[number]!) {
        values[at] = CONSTANTS[number];
      } else break;
    }
    this.at = offset + at;
    return at;
  }

  read(): unknown {
    const word = this.#words[this.at++] ?? broken();
    const number = word >> TAG_BITS;
    switch (word & TAG_MASK) {
      case INTEGER:
        return number;
      case FLOAT:
        return number < 0 ? this.#numbers(-number) : (this.#floats[number] ?? broken());
      case STRING:
        return this.#strings[number] ?? broken();
      case CONSTANT:
        return number >>> 2 === 0 ? CONSTANTS[number] : this.#collection(number);
      case ARRAY:
        return this.#list(number);
      case OBJECT:
        return this.shapeOf(word).make(this.#values(this.shapeOf(word).keys.length));
      case DATE:
        return new Date(this.#floats[number] ?? broken());
      default:
        return number in this.#rest ? this.#rest[number] : broken();
    }
  }

  #numbers(length: number): number[] {
    const floats = this.#floats;
    const start = this.#words[this.at++] ?? -1;
    if (start < 0 || start + length > floats.length) broken();
    if (length === 2) return newPair(floats[start]!, floats[start + 1]!);
    const list: number[] = [];
    for (let at = 0; at < length; at++) list.push(floats[start + at]!);
    return list;
  }

  /** It may be cloned next, and V8 takes much longer over a list that began with holes. */
  #list(count: number): unknown[] {
    const list: unknown[] = [];
    if (count < 0) broken();
    while (list.length < count) list.push(this.read());
    return list;
  }

  #values(count: number): unknown[] {
    this.at--;
    this.enter(count);
    const values = newList(count);
    for (let at = 0; at < count; at++) values[at] = this.read();
    return values;
  }

  #collection(kind: number): object {
    const tag = this.peek() & TAG_MASK;
    const members = (tag === ARRAY || tag === FLOAT ? this.read() : broken()) as [unknown, unknown][];
    return kind === MAP ? new Map(members) : kind === SET ? new Set(members) : broken();
  }
}
