import type { Traffic } from "../../index.js";

const MAX_CALLS = 10_000;

/** Times calls. It remembers a bounded number of them, and forgets the oldest first. */
export class Stopwatch {
  #newer = new Map<number, number>();
  #older = new Map<number, number>();
  /** A relay sees a call's last packet twice in a row. */
  #ended: { id: number; start: number } | undefined;

  /** The milliseconds since the call began, for any packet after its request. */
  read({ id, kind, error }: Traffic, now: number): number | undefined {
    if (id === undefined) return undefined;
    const start =
      this.#newer.get(id) ?? this.#older.get(id) ?? (this.#ended?.id === id ? this.#ended.start : undefined);
    if (kind === "request" && !error) {
      if (start === undefined) this.#start(id, now);
      return undefined;
    }
    if (start === undefined) return undefined;
    if (kind !== "item" && kind !== "progress") {
      this.#newer.delete(id);
      this.#older.delete(id);
      this.#ended = { id, start };
    }
    return now - start;
  }

  #start(id: number, now: number): void {
    if (this.#newer.size === MAX_CALLS) [this.#older, this.#newer] = [this.#newer, new Map<number, number>()];
    this.#newer.set(id, now);
  }
}
