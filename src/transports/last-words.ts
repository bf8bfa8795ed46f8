import { intercept, type Undo } from "./listen.js";

/** Room for a handler's own `await`s, its middleware and the bus, at a cost of microseconds. */
const MICROTASKS = 1000;

/**
 * Calls `sayGone` when a worker closes itself, after the code that is running has had its say: a handler may call
 * `close()` and then return its reply. No further task will run, so we can only count microtasks.
 */
export function onSelfClose(sayClosing: () => void, sayGone: () => void): Undo {
  async function linger(): Promise<void> {
    for (let count = 0; count < MICROTASKS; count++) await Promise.resolve();
    sayGone();
  }
  return intercept(globalThis, "close", () => {
    sayClosing();
    void linger();
  });
}
