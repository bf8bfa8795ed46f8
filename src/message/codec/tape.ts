// Structured clone pays for every object and string that it meets. A tape is a tree of plain data, written flat, which
// it copies whole. docs/protocol.md specifies it.
import { newObject } from "../new-object.js";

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
/** These constants are followed by the list of their members. */
export const MAP = 4;
export const SET = 5;

export interface Tape {
  readonly words: Int32Array;
  readonly floats: Float64Array;
  readonly strings: readonly string[];
  /** The keys of each kind of object. */
  readonly shapes: readonly (readonly string[])[];
  /** The values that have no tag. */
  readonly rest: readonly unknown[];
}

/** A tape that is ready to leave. Its strings will be joined. */
export interface SealedTape extends Tape {
  readonly lengths: Int32Array;
}

function broken(): never {
  throw new RangeError("Its tape is malformed, or ends early");
}

export class TapeReader {
  readonly #words: Int32Array;
  readonly #floats: Float64Array;
  readonly #strings: Tape["strings"];
  readonly #shapes: Tape["shapes"];
  readonly #rest: Tape["rest"];
  #at = 0;

  constructor(tape: Tape) {
    this.#words = tape.words;
    this.#floats = tape.floats;
    this.#strings = tape.strings;
    this.#shapes = tape.shapes;
    this.#rest = tape.rest;
  }

  /** The value that starts at this word. Throws if the tape is broken. */
  readAt(start: number): unknown {
    this.#at = start;
    return this.#read();
  }

  #read(): unknown {
    const word = this.#words[this.#at++] ?? broken();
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
        return this.#array(number);
      case OBJECT:
        return this.#object(this.#shapes[number] ?? broken());
      case DATE:
        return new Date(this.#floats[number] ?? broken());
      default:
        return number in this.#rest ? this.#rest[number] : broken();
    }
  }

  #numbers(length: number): number[] {
    const floats = this.#floats;
    const start = this.#words[this.#at++] ?? -1;
    if (start < 0 || start + length > floats.length) broken();
    // Most are points, and a literal is made several times faster.
    if (length === 2) return [floats[start]!, floats[start + 1]!];
    const list = Array<number>(length);
    for (let at = 0; at < length; at++) list[at] = floats[start + at]!;
    return list;
  }

  #array(length: number): unknown[] {
    if (length < 0 || this.#at + length > this.#words.length) broken();
    const list = Array<unknown>(length);
    for (let at = 0; at < length; at++) list[at] = this.#read();
    return list;
  }

  #object(keys: readonly string[]): object {
    let object = newObject(keys.length);
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at]!;
      const value = this.#read();
      // Assigning to it would set the prototype.
      if (key === "__proto__") object = { ...object, [key]: value };
      else object[key] = value;
    }
    return object;
  }

  #collection(kind: number): object {
    const members = this.#read() as [unknown, unknown][];
    return kind === MAP ? new Map(members) : kind === SET ? new Set(members) : broken();
  }
}
