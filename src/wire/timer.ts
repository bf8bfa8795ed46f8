import { soon } from "../message/platform.js";

/** A number in a browser, an object in Node, and a function that cancels it where there are no timers. */
export type Timer = ReturnType<typeof setTimeout> | undefined;

/** A wait of up to this many milliseconds only lets other work go first. */
export const PAUSE = 4;

/** A worklet has none. */
export const hasTimers = (): boolean => typeof setTimeout === "function";

/** A pause would never end under the fake timers of Jest and vitest, which carry their `clock`. */
export const hasFakeTimers = (): boolean => hasTimers() && "clock" in setTimeout;

/**
 * `setTimeout`, except that a wait too long for it (`Infinity`, say) never ends; `setTimeout` would end it at once.
 * Without timers a pause is a microtask, and a longer wait never ends.
 */
export function later(action: () => void, milliseconds: number): Timer {
  if (hasTimers()) return milliseconds < 2 ** 31 ? setTimeout(action, milliseconds) : undefined;
  let due = milliseconds <= PAUSE;
  soon(() => due && action());
  return (() => (due = false)) as never;
}

export function cancel(timer: Timer): void {
  if (hasTimers()) clearTimeout(timer);
  else (timer as (() => void) | undefined)?.();
}

export function checkDuration(option: string, milliseconds: unknown): void {
  if (typeof milliseconds !== "number" || !(milliseconds >= 0)) {
    throw new TypeError(`${option} must be a number of milliseconds, 0 or more.`);
  }
}
