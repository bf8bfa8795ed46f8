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

/** Fills in the defaults, and refuses a limit that would switch a check off by accident. */
export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const { bytes = DEFAULT_BYTES, values = 5e6, depth = 200, pending = 1e5 } = given;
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
  /** It holds an object that is not plain data, which a further receiver might be unable to read. */
  opaque: boolean;
}

/**
 * Walks an envelope as a validator would, and throws `too-large` at the first limit passed. A shared reference counts
 * at each use and a cycle never ends, so neither can make the validator work longer than the limits allow.
 */
export function measure(envelope: unknown, limits: Limits, what: string): Measure {
  const total: Measure = { values: 0, bytes: 0, opaque: false };
  const buffers = new Set<ArrayBufferLike>();

  function visit(value: unknown, depth: number): void {
    if (++total.values > limits.values) throw tooLarge(what, "values", limits);
    if (typeof value === "string") total.bytes += value.length;
    else if (typeof value === "bigint") total.bytes += value.toString(16).length / 2;
    else if (typeof value === "object" && value) {
      if (depth > limits.depth) throw tooLarge(what, "depth", limits);
      enter(value, depth + 1);
    } else total.bytes++;
    if (total.bytes > limits.bytes) throw tooLarge(what, "bytes", limits);
  }

  function enter(value: object, depth: number): void {
    if (ArrayBuffer.isView(value)) {
      // A view brings its whole buffer along, however little of it shows.
      total.bytes += buffers.has(value.buffer) ? value.byteLength : value.buffer.byteLength;
      buffers.add(value.buffer);
    } else if (value instanceof ArrayBuffer) total.bytes += value.byteLength;
    else if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
      // The holes of a sparse array cost the sender nothing, but a validator visits each.
      if (total.values + (value as unknown[]).length > limits.values) throw tooLarge(what, "values", limits);
      if (value instanceof Map) for (const key of value.keys()) visit(key, depth);
      for (const item of value instanceof Map ? value.values() : value) visit(item, depth);
    } else if (Object.getPrototypeOf(value) === Object.prototype) {
      for (const key in value) {
        total.bytes += key.length;
        visit((value as Record<string, unknown>)[key], depth);
      }
    } else if (!(value instanceof Date)) {
      total.opaque = true;
      if (value instanceof Blob) total.bytes += value.size;
      else if (value instanceof Error) visit([value.message, value.stack, value.cause], depth);
      else if (value instanceof String || value instanceof RegExp) visit(String(value), depth);
      else if ("width" in value && "height" in value)
        total.bytes += 4 * Number(value.width) * Number(value.height) || 0;
      else visit(Object.values(value), depth);
    }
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
