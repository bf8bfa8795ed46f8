import type { Connection, FarContext } from "./connection.js";

/** Keeps one far context from test to test, because a new iframe or popup for each would take most of the run. */
export class Host {
  #context: FarContext | undefined;

  constructor(readonly connection: Connection) {}

  /** A `fresh` context is still loading when it is returned. */
  async context(fresh: boolean): Promise<FarContext> {
    if (fresh || this.connection.singleUse) await this.end();
    this.#context ??= await this.connection.launch();
    if (!fresh && !this.connection.singleUse) await this.#context.control;
    return this.#context;
  }

  async end(): Promise<void> {
    const context = this.#context;
    this.#context = undefined;
    await context?.end();
    void context?.control.then((control) => control.close());
  }
}
