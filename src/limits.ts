import { BusError } from "./errors.js";

/** What a guarded peer, or a text given to `fromJSON`, may cost. */
export interface Limits {
  /** The size of one message: its text and binary data. Default 64 MiB. */
  bytes: number;
  /** The values in one message, a shared one counted at each use. Default 5 million. */
  values: number;
  /** How deeply one message may nest. Default 200. */
  depth: number;
  /** Unanswered requests, or held messages, per link. Default 100,000. */
  pending: number;
}

export const DEFAULT_BYTES = 67_108_864;
const DEFAULT_DEPTH = 200;
/** What an Error or a RegExp carries in properties that are not enumerable. */
const HIDDEN_PARTS = ["message", "stack", "cause", "errors", "fileName", "source"];

/** A platform object, of which each kind has a few of the attributes that tell a size. */
type Sizes = Partial<Record<string, number>>;

/** Fills in the defaults, and refuses a limit that would switch a check off by accident. */
export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const { bytes = DEFAULT_BYTES, values = 5e6, depth = DEFAULT_DEPTH, pending = 1e5 } = given;
  const limits = { bytes, values, depth, pending };
  for (const [key, limit] of Object.entries(limits)) {
    if (typeof limit !== "number" || !(limit > 0)) throw new TypeError(`limits.${key} must be a number above 0.`);
  }
  return limits;
}

export function tooLarge(what: string, key: keyof Limits, limits: Limits): BusError {
  return new BusError("too-large", `${what} is past limits.${key} (${limits[key]}). Send less, or raise the limit.`);
}

/**
 * Walks a value as a validator would, as far as the first limit that it passes. A shared reference counts at each use
 * and a cycle never ends, so neither can make the validator work longer than the limits allow.
 */
export class Measure {
  values = 0;
  bytes = 0;
  /** It holds an object that is not plain data, or nests deeply: a further receiver might be unable to read it. */
  opaque = false;
  /** Its buffers and platform objects: all that could have been moved with it. */
  movable: Set<unknown> | undefined;
  passed: keyof Limits | undefined;
  readonly #limits: Limits;
  readonly #tidy: boolean;

  /**
   * With a `name`, it measures the envelope `{ [name]: value }`. An envelope is not a level: its fields are depth 1.
   * `tidy` vouches that no array has holes or named properties, which are slow to look for.
   */
  constructor(limits: Limits, value: unknown, name?: string, tidy = false) {
    this.#limits = limits;
    this.#tidy = tidy;
    if (name !== undefined) {
      this.values = 1;
      this.bytes = name.length;
    }
    try {
      this.#visit(value, name === undefined ? 0 : 1);
    } catch {
      // With `depth` set very high, the stack is what ends a cycle.
      this.passed ??= "depth";
    }
  }

  #stop(limit: keyof Limits): never {
    throw new RangeError((this.passed = limit));
  }

  #visit(value: unknown, depth: number): void {
    const limits = this.#limits;
    if (++this.values > limits.values) this.#stop("values");
    if (typeof value === "string") this.bytes += value.length;
    else if (typeof value === "bigint") this.bytes += value.toString(16).length / 2;
    else if (typeof value === "object" && value) {
      if (depth > limits.depth) this.#stop("depth");
      if (depth > DEFAULT_DEPTH) this.opaque = true;
      this.#enter(value, depth + 1);
    } else this.bytes++;
    if (this.bytes > limits.bytes) this.#stop("bytes");
  }

  #enter(value: object, depth: number): void {
    if (Array.isArray(value)) return this.#list(value, depth);
    // By tag, since a port that another window made delivers that window's objects.
    const tag = value.constructor === Object ? "Object" : Object.prototype.toString.call(value).slice(8, -1);
    if (tag === "Object") {
      for (const key in value) {
        if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
        this.bytes += key.length;
        this.#visit((value as Record<string, unknown>)[key], depth);
      }
    } else if (tag === "Set" || tag === "Map") {
      if (tag === "Map") for (const key of (value as Set<unknown>).keys()) this.#visit(key, depth);
      for (const item of (value as Set<unknown>).values()) this.#visit(item, depth);
    } else if (tag !== "Date") this.#weigh(value, tag, depth);
  }

  #list(list: unknown[], depth: number): void {
    if (this.values + list.length > this.#limits.values) this.#stop("values");
    if (this.#tidy || (!list.includes(undefined) && Object.values(list).length === list.length)) {
      for (let at = 0; at < list.length; at++) this.#visit(list[at], depth);
    } else {
      // Holes cost the sender nothing, yet a validator visits each; and a clone keeps an array's named properties.
      this.values += list.length;
      this.opaque = true;
      for (const [key, item] of Object.entries(list)) {
        if (String(Number(key) >>> 0) === key) this.values--;
        else this.bytes += key.length;
        this.#visit(item, depth);
      }
    }
  }

  #weigh(value: object, tag: string, depth: number): void {
    const movable = (this.movable ??= new Set());
    // A view brings its whole buffer along, however little of it shows.
    const whole = (ArrayBuffer.isView(value) ? value.buffer : value) as Sizes;
    if (whole !== value || tag === "ArrayBuffer")
      this.bytes += sizeOf(movable.has(whole) ? (value as Sizes) : whole, tag);
    else {
      this.opaque = true;
      this.bytes += sizeOf(whole, tag);
      const parts = new Set(HIDDEN_PARTS);
      // The attributes of a platform object are enumerable, on its prototype. So are the letters of boxed text.
      if (tag === "String" || tag === "BigInt") this.#visit(value.valueOf(), depth);
      else for (const key in value) parts.add(key);
      for (const key of parts) {
        const part: unknown = whole[key];
        if (typeof part === "string") this.bytes += part.length;
        else if (typeof part === "object" ? part : typeof part === "bigint") this.#visit(part, depth);
      }
    }
    movable.add(whole);
  }
}

/** The data that an object holds out of sight. A pixel or a sample is taken to be four bytes. */
function sizeOf(value: Sizes, tag: string): number {
  return (
    // The sender can grow a shared buffer after it has been measured.
    (value.growable ? value.maxByteLength : value.byteLength) ||
    value.size ||
    4 * (/Bitmap|Canvas/.test(tag) ? value.width! * value.height! : value.codedWidth! * value.codedHeight!) ||
    4 * value.numberOfFrames! * value.numberOfChannels! ||
    (Object(value.algorithm) as Sizes).length! / 8 ||
    0
  );
}

/** The number of values in an envelope. Throws `too-large`. */
export function countValues(envelope: unknown, limits: Limits, what: string): number {
  const { values, passed } = new Measure(limits, envelope);
  if (passed) throw tooLarge(what, passed, limits);
  return values;
}

export function fits(limits: Limits, value: unknown, name?: string): boolean {
  return !new Measure(limits, value, name).passed;
}
