// Writes plain data to a tape, along a plan. What else a message may hold is for the subclass in encoder.ts.
import type { Shape } from "../shape/shape.js";
import { isLiteral, type Fields } from "../values.js";
import { forgetIfFull, type Plan, type Step } from "./plan.js";
import {
  ARRAY,
  CONSTANT,
  DATE,
  FLOAT,
  INTEGER,
  OBJECT,
  REST,
  STRING,
  TAG_BITS,
  type Row,
  type SealedTape,
  type Tape,
} from "./tape.js";

/** Past this depth a receiver may be unable to read a clone. */
const SAFE_DEPTH = 200;
/** A writer's arrays are kept for the next, unless they have grown past this many entries. */
const LONGEST_KEPT = 2 ** 19;

/** By a rough hash, where the tape under way may have a string. */
const recentStrings = /* @__PURE__ */ new Int32Array(1024);

/** After this many new strings in a row, a field is taken to hold no repeats for the next `UNSEARCHED`. */
const PATIENCE = 24;
const UNSEARCHED = 256;
/** What `#wordOf` gives for a value that is not a single one. */
const NO_WORD = -1;

let spareWords: Int32Array | undefined;
let spareFloats: Float64Array | undefined;

/** Fresh memory is slow to touch, so the buffer of a tape that has been read carries the next one that leaves. */
let spareBuffer: ArrayBuffer | undefined;

export function recycle({ words: { buffer } }: SealedTape): void {
  if (buffer.byteLength <= 8 * LONGEST_KEPT) spareBuffer = buffer as ArrayBuffer;
}

function bufferFor(bytes: number): ArrayBuffer {
  const spare = spareBuffer;
  if (!spare || spare.byteLength < bytes || spare.byteLength > 2 * bytes) return new ArrayBuffer(bytes);
  spareBuffer = undefined;
  new Uint8Array(spare).fill(0, bytes);
  return spare;
}

export class TapeWriter implements Tape {
  words = spareWords ?? new Int32Array(256);
  floats = spareFloats ?? new Float64Array(256);
  readonly strings: string[] = [];
  readonly shapes: Shape[] = [];
  readonly rest: unknown[] = [];
  /** Whether a list of numbers is written in one piece. */
  bulk = true;
  wordCount = 0;
  floatCount = 0;
  /** After a throw, the way back from the value to blame: each container, and the key in it. */
  readonly trail: [container: object, key: PropertyKey][] = [];
  depth = 0;
  /** The containers past `SAFE_DEPTH`, if there have been any. */
  deepParents: object[] | undefined;

  constructor() {
    // A codec may encode another message while this one is under way.
    spareWords = spareFloats = undefined;
  }

  /** Gives up the writer's arrays, and the plans if they have learned too many keys. */
  close(): void {
    if (this.words.length <= LONGEST_KEPT) spareWords = this.words;
    if (this.floats.length <= LONGEST_KEPT) spareFloats = this.floats;
    forgetIfFull();
  }

  /** A copy of what has been written. Its arrays share one buffer. */
  toTape(): SealedTape {
    const { strings, shapes, rest, wordCount, floatCount } = this;
    const buffer = bufferFor(8 * floatCount + 4 * (wordCount + strings.length));
    const floats = new Float64Array(buffer, 0, floatCount);
    const words = new Int32Array(buffer, 8 * floatCount, wordCount);
    floats.set(this.floats.subarray(0, floatCount));
    words.set(this.words.subarray(0, wordCount));
    const lengths = new Int32Array(buffer, 8 * floatCount + 4 * wordCount, strings.length);
    for (let at = 0; at < strings.length; at++) lengths[at] = strings[at]!.length;
    return { words, floats, lengths, strings, shapes, rest };
  }

  toLightTape(): Tape {
    const { strings, shapes, rest } = this;
    const [words, floats]: [number[], number[]] = [[], []];
    for (let at = 0; at < this.wordCount; at++) words.push(this.words[at]!);
    for (let at = 0; at < this.floatCount; at++) floats.push(this.floats[at]!);
    return { words, floats, strings, shapes, rest };
  }

  write(value: unknown, plan: Plan): void {
    if (plan.special !== undefined && this.writeSpecial(value, plan)) return;
    const word = this.#wordOf(value, plan.firstStep);
    if (word === NO_WORD) this.#writeCompound(value, plan);
    else this.#push(word);
  }

  /** Writes a value that may need more than a copy, or returns false. */
  protected writeSpecial(_value: unknown, _plan: Plan): boolean {
    return false;
  }

  /** Writes what is not, or need not be, plain data. */
  protected writeOther(value: unknown, _plan: Plan): void {
    this.keep(value);
  }

  #writeCompound(value: unknown, plan: Plan): void {
    if (typeof value !== "object" || plan.unknown || plan.instances !== undefined) this.writeOther(value, plan);
    else if (Array.isArray(value)) this.writeList(value, plan);
    else if (isLiteral(value!)) this.writeFields(value as Fields, plan);
    else if (value instanceof Date) this.writeDate(value);
    else this.writeOther(value, plan);
  }

  protected writeDate(date: Date): void {
    this.word(DATE, this.#float(date.getTime()));
  }

  /** `container` is the Map or Set that `list` was made from. */
  protected writeList(list: unknown[], plan: Plan, container: object = list): void {
    if (this.bulk && typeof list.at(0) === "number" && plan.copiesItems && this.#numbers(list)) return;
    const { length } = list;
    const { fixed } = plan;
    let item: Plan | undefined;
    let index = 0;
    if (++this.depth > SAFE_DEPTH) this.#goDeep(container);
    this.word(ARRAY, length);
    try {
      for (; index < length; index++) {
        if (index <= fixed) item = plan.item(index);
        this.write(list[index], item!);
      }
    } catch (error) {
      this.trail.push([container, index]);
      throw error;
    }
    this.depth--;
  }

  protected writeFields(fields: Fields, plan: Plan): void {
    const start = this.wordCount;
    let step: Step = plan.firstStep;
    if (++this.depth > SAFE_DEPTH) this.#goDeep(fields);
    this.word(OBJECT, 0);
    try {
      // One object that is a hash table, as a record often is, would slow a `for in` down for all that come after it.
      if (plan.isRecord) {
        for (const key of Object.keys(fields)) {
          step = step.to(key, plan.forms);
          if (step.plan) this.write(fields[key], step.plan);
        }
      } else {
        const { forms } = plan;
        let { words, wordCount: at } = this;
        for (const key in fields) {
          // Spelled this way, engines drop the check unless an old library has really added to Object.prototype.
          if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
          step = step.to(key, forms);
          const inner = step.plan;
          if (inner === undefined) continue;
          const value = fields[key];
          const isUsual = step.copies === true && at < words.length;
          const word = isUsual ? this.#wordOf(value, step) : NO_WORD;
          if (word !== NO_WORD) words[at++] = word;
          else {
            this.wordCount = at;
            if (isUsual) this.#writeCompound(value, inner);
            else this.write(value, inner);
            ({ words, wordCount: at } = this);
          }
        }
        this.wordCount = at;
      }
    } catch (error) {
      this.trail.push([fields, step.key]);
      throw error;
    }
    this.words[start] = (this.#placeOf(step.shape) << TAG_BITS) | OBJECT;
    this.depth--;
  }

  writeRow({ shape, values }: Row, plan: Plan): void {
    this.word(OBJECT, this.#placeOf(shape));
    for (let at = 0; at < values.length; at++) this.#push(this.#wordOf(values[at], plan.firstStep));
  }

  #placeOf(shape: Shape): number {
    const { shapes } = this;
    if (shape.place >= shapes.length || shapes[shape.place] !== shape) shape.place = shapes.push(shape) - 1;
    return shape.place;
  }

  /** Leaves a value to structured clone. */
  protected keep(value: unknown): void {
    this.word(REST, this.rest.push(value) - 1);
  }

  protected word(tag: number, number: number): void {
    this.#push((number << TAG_BITS) | tag);
  }

  #push(word: number): void {
    const at = this.wordCount++;
    if (at === this.words.length) this.words = grown(this.words, at + 1);
    this.words[at] = word;
  }

  /** The word for a string, a number, a boolean, `null` or `undefined`. */
  #wordOf(value: unknown, step: Step): number {
    if (typeof value === "string") {
      const { strings } = this;
      let at = strings.length;
      if (--step.patience < 0 && step.patience > -UNSEARCHED) strings[at] = value;
      else at = this.#find(value, step);
      return (at << TAG_BITS) | STRING;
    }
    if (typeof value === "number") {
      const isSmall = (value << TAG_BITS) >> TAG_BITS === value && (value !== 0 || 1 / value > 0);
      return isSmall ? (value << TAG_BITS) | INTEGER : (this.#float(value) << TAG_BITS) | FLOAT;
    }
    if (typeof value === "boolean") return ((value ? 1 : 0) << TAG_BITS) | CONSTANT;
    return value === null || value === undefined ? ((value === null ? 2 : 3) << TAG_BITS) | CONSTANT : NO_WORD;
  }

  /** The place of a string. Data repeats its strings, and one that is sent once is also made once. */
  #find(value: string, step: Step): number {
    const { strings } = this;
    const { length } = value;
    const hash = length && (length * 97 + value.charCodeAt(length >> 1) * 31 + value.charCodeAt(length - 1)) & 1023;
    const at = recentStrings[hash]!;
    const found = at < strings.length && strings[at] === value;
    if (found || step.patience < 0) step.patience = PATIENCE;
    if (found) return at;
    strings[(recentStrings[hash] = strings.length)] = value;
    return strings.length - 1;
  }

  /** A cycle has no bottom, so looking for one can wait until here. */
  #goDeep(container: object): void {
    const parents = (this.deepParents ??= []);
    parents.length = this.depth - SAFE_DEPTH - 1;
    if (parents.push(container) > parents.indexOf(container) + 1) {
      throw new Error("it contains itself. Refer to it by an id instead.");
    }
  }

  /** Returns its place. */
  #float(value: number): number {
    const at = this.floatCount++;
    if (at === this.floats.length) this.floats = grown(this.floats, at + 1);
    this.floats[at] = value;
    return at;
  }

  /** A loop of its own: one that also meets lists of objects would make the engine box every number that it reads. */
  #numbers(list: unknown[]): boolean {
    const { length } = list;
    const start = this.floatCount;
    if (start + length > this.floats.length) this.floats = grown(this.floats, start + length);
    const { floats } = this;
    for (let at = 0; at < length; at++) {
      const item = list[at];
      if (typeof item !== "number") return false;
      floats[start + at] = item;
    }
    this.floatCount += length;
    this.word(FLOAT, -length);
    this.#push(start);
    return true;
  }
}

function grown<T extends Int32Array | Float64Array>(full: T, needed: number): T {
  const larger = new (full.constructor as new (length: number) => T)(2 * needed);
  larger.set(full);
  return larger;
}
