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

  /** With a `name`, it measures the envelope `{ [name]: value }`. An envelope is not a level: its fields are depth 1. */
  constructor(limits: Limits, value: unknown, name?: string) {
    this.#limits = limits;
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
    if (Array.isArray(value)) this.#list(value, depth);
    else if (value.constructor === Object || Object.getPrototypeOf(value) === Object.prototype) {
      for (const key in value) {
        this.bytes += key.length;
        this.#visit((value as Record<string, unknown>)[key], depth);
      }
    } else if (value instanceof Set || value instanceof Map) {
      if (value instanceof Map) for (const key of value.keys()) this.#visit(key, depth);
      for (const item of value.values()) this.#visit(item, depth);
    } else if (!(value instanceof Date)) this.#weigh(value, depth);
  }

  #list(list: unknown[], depth: number): void {
    if (this.values + list.length > this.#limits.values) this.#stop("values");
    if (!list.includes(undefined) && Object.values(list).length === list.length) {
      for (const item of list) this.#visit(item, depth);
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

  #weigh(value: object, depth: number): void {
    const movable = (this.movable ??= new Set());
    // A view brings its whole buffer along, however little of it shows.
    const whole = ArrayBuffer.isView(value) ? value.buffer : value;
    if (whole !== value || value instanceof ArrayBuffer) {
      this.bytes += ((movable.has(whole) ? value : whole) as ArrayBuffer).byteLength;
    } else {
      this.opaque = true;
      if (value instanceof Blob) this.bytes += value.size;
      else if (value instanceof Error) this.#visit([value.message, value.stack, value.cause], depth);
      else if (value instanceof RegExp) this.#visit(value.source, depth);
      else if (value instanceof String || value instanceof BigInt) this.#visit(value.valueOf(), depth);
      else if ("width" in value && "height" in value)
        this.bytes += 4 * Math.abs(Number(value.width) * Number(value.height)) || 0;
      else this.#visit(Object.values(value), depth);
    }
    movable.add(whole);
  }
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
