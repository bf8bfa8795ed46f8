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

export interface Measure {
  values: number;
  bytes: number;
  /** It holds an object that is not plain data, or nests deeply: a further receiver might be unable to read it. */
  opaque: boolean;
  /** Its buffers and platform objects: all that could have been moved with it. */
  movable: Set<unknown> | undefined;
}

/**
 * Walks an envelope as a validator would, and throws `too-large` at the first limit passed. A shared reference counts
 * at each use and a cycle never ends, so neither can make the validator work longer than the limits allow.
 */
export function measure(envelope: unknown, limits: Limits, what: string): Measure {
  const total: Measure = { values: 0, bytes: 0, opaque: false, movable: undefined };

  function visit(value: unknown, depth: number): void {
    if (++total.values > limits.values) throw tooLarge(what, "values", limits);
    if (typeof value === "string") total.bytes += value.length;
    else if (typeof value === "bigint") total.bytes += value.toString(16).length / 2;
    else if (typeof value === "object" && value) {
      if (depth > limits.depth) throw tooLarge(what, "depth", limits);
      if (depth > DEFAULT_DEPTH) total.opaque = true;
      enter(value, depth + 1);
    } else total.bytes++;
    if (total.bytes > limits.bytes) throw tooLarge(what, "bytes", limits);
  }

  function enter(value: object, depth: number): void {
    if (Array.isArray(value)) {
      if (total.values + value.length > limits.values) throw tooLarge(what, "values", limits);
      if (!value.includes(undefined) && Object.values(value).length === value.length) {
        for (const item of value) visit(item, depth);
      } else {
        // Holes cost the sender nothing, yet a validator visits each; and a clone keeps an array's named properties.
        total.values += value.length;
        total.opaque = true;
        for (const [key, item] of Object.entries(value)) {
          if (String(Number(key) >>> 0) === key) total.values--;
          else total.bytes += key.length;
          visit(item, depth);
        }
      }
    } else if (Object.getPrototypeOf(value) === Object.prototype) {
      for (const key in value) {
        total.bytes += key.length;
        visit((value as Record<string, unknown>)[key], depth);
      }
    } else if (value instanceof Set || value instanceof Map) {
      if (value instanceof Map) for (const key of value.keys()) visit(key, depth);
      for (const item of value.values()) visit(item, depth);
    } else if (!(value instanceof Date)) weigh(value, depth);
  }

  function weigh(value: object, depth: number): void {
    const movable = (total.movable ??= new Set());
    // A view brings its whole buffer along, however little of it shows.
    const whole = ArrayBuffer.isView(value) ? value.buffer : value;
    if (whole !== value || value instanceof ArrayBuffer) {
      total.bytes += ((movable.has(whole) ? value : whole) as ArrayBuffer).byteLength;
    } else {
      total.opaque = true;
      if (value instanceof Blob) total.bytes += value.size;
      else if (value instanceof Error) visit([value.message, value.stack, value.cause], depth);
      else if (value instanceof RegExp) visit(value.source, depth);
      else if (value instanceof String || value instanceof BigInt) visit(value.valueOf(), depth);
      else if ("width" in value && "height" in value)
        total.bytes += 4 * Math.abs(Number(value.width) * Number(value.height)) || 0;
      else visit(Object.values(value), depth);
    }
    movable.add(whole);
  }

  try {
    // The envelope itself is not a level: the fields object is depth 1.
    visit(envelope, 0);
  } catch (error) {
    // With `depth` set very high, the stack is what ends a cycle.
    throw error instanceof BusError ? error : tooLarge(what, "depth", limits);
  }
  return total;
}

export function fits(value: unknown, limits: Limits): boolean {
  try {
    return !!measure(value, limits, "");
  } catch {
    return false;
  }
}
