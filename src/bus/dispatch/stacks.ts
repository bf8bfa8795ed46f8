// A stack for a call's error that leads to the app.
import { BusError } from "../../errors.js";

/** V8, which heads a stack with the error's name, adds to it the functions that await the running one. */
const listsAwaiters = /* @__PURE__ */ (() => String(new Error().stack).startsWith("Error"))();

/** At most this many stacks in as many milliseconds. One for every call would slow a busy loop by 5% in Firefox. */
const RATION = 50;
let period = 0;
let taken = 0;

/** The stack at the start of a call, in an engine where a later one would not show who is waiting. */
export function originHere(): Error | undefined {
  if (listsAwaiters) return undefined;
  const now = Math.floor(Date.now() / RATION);
  taken = now === period ? taken + 1 : 1;
  period = now;
  return taken > RATION ? undefined : new Error();
}

/**
 * Rejects with `reason`, which gets the stack of `origin`, or else one taken once the call's promise follows this one.
 * The reason of the app's `signal` is the app's, and is left alone.
 */
export async function rejection(reason: unknown, signal: AbortSignal | undefined, origin?: Error): Promise<never> {
  if (reason === signal?.reason) throw reason;
  // All the calls of a bus that closes share one error.
  if (reason instanceof BusError && reason.code === "closed") reason = new BusError("closed", reason.message);
  // A promise that is resolved with another starts to follow it a microtask later.
  await Promise.resolve().then();
  try {
    // Firefox makes an assigned stack enumerable, like one of a Failure's fields.
    if (origin) Object.defineProperty(reason, "stack", { value: origin.stack, writable: true, configurable: true });
    else (Error as { captureStackTrace?(error: unknown): void }).captureStackTrace?.(reason);
  } catch {
    // A Failure may have frozen itself.
  }
  throw reason;
}
