export type Timer = ReturnType<typeof setTimeout> | undefined;

/** `setTimeout`, except that a wait too long for it (`Infinity`, say) never ends; `setTimeout` would end it at once. */
export function later(action: () => void, milliseconds: number): Timer {
  return milliseconds < 2 ** 31 ? setTimeout(action, milliseconds) : undefined;
}

export function checkDuration(option: string, milliseconds: unknown): void {
  if (typeof milliseconds !== "number" || !(milliseconds >= 0)) {
    throw new TypeError(`${option} must be a number of milliseconds, 0 or more.`);
  }
}
