// Writes plain data to a tape, along a plan. What else a message may hold is for the subclass in encode.ts.
import { isLiteral, type Fields } from "../values.js";
import type { Plan, Step } from "./plan.js";
import { ARRAY, CONSTANT, DATE, FLOAT, INTEGER, OBJECT, REST, STRING, TAG_BITS, type Tape } from "./tape.js";

/** Past this depth a receiver may be unable to read a clone. */
const SAFE_DEPTH = 200;
/** A writer's arrays are kept for the next, unless they have grown past this many entries. */
const LONGEST_KEPT = 2 ** 18;

let spareWords: Int32Array | undefined;
let spareFloats: Float64Array | undefined;

export class TapeWriter implements Tape {
  words = spareWords ?? new Int32Array(256);
  floats = spareFloats ?? new Float64Array(256);
  readonly strings: string[] = [];
  readonly shapes: string[][] = [];
  readonly rest: unknown[] = [];
  wordCount = 0;
  floatCount = 0;
  /** The way to the value that is being written: each container, and the key in it. */
  readonly trail: unknown[] = [];
  depth = 0;
  tooDeep = false;

  constructor() {
    // A codec may encode another message while this one is under way.
    spareWords = spareFloats = undefined;
  }

  /** Gives up the writer's arrays. */
  close(): void {
    if (this.words.length <= LONGEST_KEPT) spareWords = this.words;
    if (this.floats.length <= LONGEST_KEPT) spareFloats = this.floats;
  }

  /** A copy of what has been written. */
  toTape(): Tape {
    const { strings, shapes, rest } = this;
    const [words, floats] = [this.words.slice(0, this.wordCount), this.floats.slice(0, this.floatCount)];
    return { words, floats, strings, shapes, rest };
  }

  write(value: unknown, plan: Plan): void {
    if (plan.special !== undefined && this.writeSpecial(value, plan)) return;
    if (typeof value === "number") {
      if ((value << TAG_BITS) >> TAG_BITS === value && (value !== 0 || 1 / value > 0)) this.word(INTEGER, value);
      else this.#float(FLOAT, value);
    } else if (typeof value === "string") this.word(STRING, this.strings.push(value) - 1);
    else if (typeof value === "boolean") this.word(CONSTANT, value ? 1 : 0);
    else if (value === null || value === undefined) this.word(CONSTANT, value === null ? 2 : 3);
    else if (typeof value !== "object" || plan.unknown || plan.instances) this.writeOther(value, plan);
    else this.writeObject(value, plan);
  }

  /** Writes a value that may need more than a copy, or returns false. */
  protected writeSpecial(_value: unknown, _plan: Plan): boolean {
    return false;
  }

  /** Writes what is not, or need not be, plain data. */
  protected writeOther(value: unknown, _plan: Plan): void {
    this.keep(value);
  }

  protected writeObject(value: object, plan: Plan): void {
    const candidates = plan.candidates?.(value);
    if (candidates?.length === 1) this.write(value, plan.option(plan.forms[0]!, candidates[0]!, true));
    else if (Array.isArray(value)) this.writeList(value, plan);
    else if (isLiteral(value)) this.writeFields(value as Fields, plan);
    else if (value instanceof Date) this.writeDate(value);
    else this.writeOther(value, plan);
  }

  protected writeDate(date: Date): void {
    this.#float(DATE, date.getTime());
  }

  /** `container` is the Map or Set that `list` was made from. */
  protected writeList(list: unknown[], plan: Plan, container: object = list): void {
    const { length } = list;
    if (length > 0 && plan.numeric && this.#numbers(list)) return;
    const at = this.#enter(container);
    const { trail } = this;
    const { fixed } = plan;
    let item: Plan | undefined;
    this.word(ARRAY, length);
    for (let index = 0; index < length; index++) {
      if (index <= fixed) item = plan.item(index);
      trail[at] = index;
      this.write(list[index], item!);
    }
    this.depth--;
  }

  protected writeFields(fields: Fields, plan: Plan): void {
    const at = this.#enter(fields);
    const { trail, strings, shapes } = this;
    const start = this.wordCount;
    let step: Step = plan.firstStep;
    this.word(OBJECT, 0);
    for (const key in fields) {
      // Spelled this way, engines drop the check unless an old library has really added to Object.prototype.
      if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
      const { recent } = step;
      step = recent !== undefined && recent.key === key ? recent : step.to(key, plan.forms);
      const inner = step.plan;
      if (inner === undefined) continue;
      trail[at] = key;
      const value = fields[key];
      if (typeof value === "string" && inner.special === undefined) {
        // A column often repeats itself, and a string that is sent once is also made once.
        if (step.stringAt >= strings.length || strings[step.stringAt] !== value)
          step.stringAt = strings.push(value) - 1;
        this.word(STRING, step.stringAt);
      } else this.write(value, inner);
    }
    const { shape } = step;
    if (step.shapeAt >= shapes.length || shapes[step.shapeAt] !== shape) step.shapeAt = shapes.push(shape) - 1;
    this.words[start] = (step.shapeAt << TAG_BITS) | OBJECT;
    this.depth--;
  }

  /** Leaves a value to structured clone. */
  protected keep(value: unknown): void {
    this.word(REST, this.rest.push(value) - 1);
  }

  protected word(tag: number, number: number): void {
    if (this.wordCount === this.words.length) {
      const full = this.words;
      (this.words = new Int32Array(2 * full.length)).set(full);
    }
    this.words[this.wordCount++] = (number << TAG_BITS) | tag;
  }

  /** Returns the place of the container's key in the trail. */
  #enter(container: object): number {
    const at = 2 * this.depth++;
    if (this.depth > SAFE_DEPTH) {
      this.tooDeep = true;
      // A cycle has no bottom, so looking for one can wait until here.
      if (this.depth === SAFE_DEPTH + 1) this.#refuseCycle();
    }
    this.trail[at] = container;
    return at + 1;
  }

  #refuseCycle(): void {
    const seen = new Set<unknown>();
    for (let depth = 0; depth < SAFE_DEPTH; depth++) {
      if (seen.add(this.trail[2 * depth]).size > depth) continue;
      this.depth = depth;
      throw new Error("it contains itself. Refer to it by an id instead.");
    }
  }

  #float(tag: number, value: number): void {
    this.#roomFor(1)[this.floatCount] = value;
    this.word(tag, this.floatCount++);
  }

  /** A loop of its own: one that also meets lists of objects would make the engine box every number that it reads. */
  #numbers(list: unknown[]): boolean {
    const { length } = list;
    const floats = this.#roomFor(length);
    const start = this.floatCount;
    for (let at = 0; at < length; at++) {
      const item = list[at];
      if (typeof item !== "number") return false;
      floats[start + at] = item;
    }
    this.floatCount += length;
    this.word(FLOAT, -length);
    this.word(INTEGER, 0);
    this.words[this.wordCount - 1] = start;
    return true;
  }

  #roomFor(count: number): Float64Array {
    const full = this.floats;
    const needed = this.floatCount + count;
    if (needed > full.length) (this.floats = new Float64Array(Math.max(needed, 2 * full.length))).set(full);
    return this.floats;
  }
}
