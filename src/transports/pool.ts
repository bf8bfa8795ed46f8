import { checkDuration } from "../wire/timer.js";
import { transportOf, type Transport } from "../wire/transport.js";
import type { Global } from "./global-types.js";
import { PoolWorkers } from "./pool-workers.js";

/** The options of `toPool()`. */
export interface PoolOptions {
  /** How many workers to start, and the most at any time. The default is the number of cores less one, from 1 to 8. */
  size?: number;
  /** How many requests a worker gets at a time. Default 1. */
  concurrency?: number;
  /** Replaces a worker that has not ended an aborted job after this many milliseconds, and has no other job. */
  killAfter?: number;
  /** Replaces a worker once it has ended this many requests. */
  maxJobs?: number;
  /** Terminates a worker that has had no request for this many milliseconds. Workers start again on demand. */
  idleAfter?: number;
  /** How many workers `idleAfter` leaves running. Default 0. */
  min?: number;
}

function checkCount(option: string, count: number, least: number, most = Infinity): void {
  if (count >= least && count <= most && count === Math.floor(count)) return;
  throw new TypeError(`${option} must be a whole number, ${least} or more.`);
}

/**
 * Starts several workers, each of which connects with `toOwner()`, and queues requests for them. A worker that dies
 * is replaced, and one that fails to start is tried again on demand. Closing the link terminates them all.
 */
export function toPool(create: () => Global<"Worker">, options: PoolOptions = {}): Transport {
  if (typeof create !== "function") throw new TypeError("toPool() takes a function: toPool(() => new Worker(...)).");
  const cores = (globalThis.navigator as Navigator | undefined)?.hardwareConcurrency ?? 2;
  const { concurrency = 1, killAfter = Infinity, maxJobs = Infinity, idleAfter = Infinity, min = 0 } = options;
  checkCount("min", min, 0, Number.MAX_VALUE);
  const { size = Math.max(Math.min(cores - 1, 8), min, 1) } = options;
  checkCount("size", size, 1, Number.MAX_VALUE);
  if (min > size) throw new TypeError(`min must not be more than size, which is ${size}.`);
  checkCount("concurrency", concurrency, 1);
  checkCount("maxJobs", maxJobs, 1);
  checkDuration("killAfter", killAfter);
  checkDuration("idleAfter", idleAfter);
  const rules = { size, min, concurrency, killAfter, maxJobs, idleAfter };
  return transportOf({ label: "the pool's worker", start: (terminal) => new PoolWorkers(create, rules, terminal) });
}
