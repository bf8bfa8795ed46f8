export type Report = (error: unknown) => void;

/** Runs the app's code where nobody could catch what it throws or rejects with. */
export function attempt(report: Report, action: () => unknown): void {
  try {
    const result = action();
    if (result instanceof Promise) result.catch(report);
  } catch (error) {
    report(error);
  }
}

export function checkFunction(value: unknown, what: string): void {
  if (typeof value !== "function") throw new TypeError(`${what} must be a function.`);
}

/** The app's callbacks of one kind. The array is replaced at each change, so a loop over it is never disturbed. */
export class Callbacks<F> {
  entries: readonly { callback: F }[] = [];

  add(callback: F, what: string): () => void {
    checkFunction(callback, what);
    const entry = { callback };
    this.entries = [...this.entries, entry];
    return () => {
      this.entries = this.entries.filter((each) => each !== entry);
    };
  }
}
