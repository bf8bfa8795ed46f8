/** What the far side has seen and is still doing. */
export class Journal {
  readonly lines: string[] = [];
  readonly #running = new Set<{ name: string }>();
  readonly #waiting = new Set<() => void>();

  get running(): string[] {
    return [...this.#running].map(({ name }) => name);
  }

  add(line: string): void {
    this.lines.push(line);
  }

  /** Counts a handler as running until the result is disposed. */
  enter(name: string): Disposable {
    const entry = { name };
    this.#running.add(entry);
    // WebKit has no Symbol.dispose, and this is the key that esbuild's `using` then looks for.
    const dispose: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
    return { [dispose]: () => void this.#running.delete(entry) } as unknown as Disposable;
  }

  /** Resolves at the next `release()`, or when the signal fires. */
  released(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal.aborted) return resolve();
      const wake = () => {
        this.#waiting.delete(wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      this.#waiting.add(wake);
      signal.addEventListener("abort", wake);
    });
  }

  release(): void {
    for (const wake of [...this.#waiting]) wake();
  }
}
