// A stack for a call's error that leads to the app. Recording one as each call starts would cost more than the call.
import { BusError } from "../../errors.js";

/**
 * Rejects with `reason`. V8 adds to a stack the functions that await the running one, so the stack is taken again
 * here, once the call's promise follows this one. The reason of the app's `signal` is the app's, and is left alone.
 */
export async function rejection(reason: unknown, signal: AbortSignal | undefined): Promise<never> {
  if (reason === signal?.reason) throw reason;
  // All the calls of a bus that closes share one error.
  if (reason instanceof BusError && reason.code === "closed") reason = new BusError("closed", reason.message);
  // A promise that is resolved with another starts to follow it a microtask later.
  await Promise.resolve().then();
  try {
    (Error as { captureStackTrace?(error: unknown): void }).captureStackTrace?.(reason);
  } catch {
    // A Failure may have frozen itself.
  }
  throw reason;
}
