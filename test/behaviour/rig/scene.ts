import { type AnyClass, type Bus, type ConnectOptions, createBus, type Link, toPort } from "postbus";
import { eventually, expect, onTestFinished } from "../../harness/index.js";
import { listed } from "../far/lists.js";
import type { Command, FarState } from "../far/stage.js";
import { ReadJournal } from "../messages.js";
import type { FarContext, Line } from "./connection.js";
import type { Host } from "./host.js";
import { leaks, watch } from "./leaks.js";

export interface Options {
  /** Replaces the usual options of `bus.connect`. */
  link?: ConnectOptions;
  /** More classes for the usual lists. Each replaces any listed class of its name. */
  also?: AnyClass[];
  routeTimeout?: number;
  /** Starts a new far context, and does not wait for it to load. */
  fresh?: boolean;
  /** `false` leaves the bus without an observer, so that its open calls go unchecked. */
  observed?: boolean;
}

const ENDINGS = new Set(["reply", "end", "cancel", "failure", "error"]);
const SETTLING_TIME = 15_000;
// A busy machine may take longer than the default to pass on a route.
const PATIENCE = 20_000;

/** One test's bus and its far side. */
export class Scene {
  /** What went to `onError`. A test takes out what it expects; anything left fails it. */
  readonly errors: unknown[] = [];
  readonly bus: Bus;
  link!: Link;

  readonly #host: Host;
  readonly #context: FarContext;
  readonly #options: Options;
  readonly #openCalls = new Map<unknown, string | undefined>();
  readonly #lines: Line[] = [];
  readonly #others: Bus[] = [];
  #line: Line | undefined;

  static async prepare(host: Host, options: Options): Promise<Scene> {
    const context = await host.context(options.fresh ?? false);
    watch();
    return new Scene(host, context, options);
  }

  private constructor(host: Host, context: FarContext, options: Options) {
    this.#host = host;
    this.#context = context;
    this.#options = options;
    this.bus = this.#createBus("near");
    onTestFinished(() => this.#finish());
    if (options.observed === false) return;
    this.bus.observe(({ kind, id, name, error }) => {
      // A request that never left is seen once, with its error.
      if (kind === "request" && !error) this.#openCalls.set(id, name);
      else if (ENDINGS.has(kind)) this.#openCalls.delete(id);
    });
  }

  /** The near end of the link, made at first use. */
  get line(): Line {
    if (!this.#line) this.#lines.push((this.#line = this.#context.dial()));
    return this.#line;
  }

  connectNear(): Link {
    const { guarded, text } = this.#host.connection;
    const also = this.#options.also ?? [];
    const kept = listed(text).filter(({ messageName }) => !also.some((type) => type.messageName === messageName));
    const classes = [...kept, ...also];
    const usual = guarded ? { name: "far", allow: { incoming: classes, outgoing: classes } } : {};
    return (this.link = this.bus.connect(this.line.transport, this.#options.link ?? usual));
  }

  /** Connects through a new transport to the same far side. */
  connectAgain(): Link {
    this.#line = undefined;
    return this.connectNear();
  }

  /** A server, a pool's worker and a shared worker connect by themselves, and ignore this. */
  async connectFar(): Promise<void> {
    const { guarded, text } = this.#host.connection;
    await this.#ask({ do: "start", guarded, text, port: this.line.port });
  }

  async open(): Promise<this> {
    await Promise.all([this.connectNear().ready, this.connectFar()]);
    await this.line.reached?.(this.bus);
    return this;
  }

  /** Another bus on this side, which reaches the far side only through `bus`. */
  readonly behind = async (): Promise<Bus> => {
    const other = this.#createBus("behind");
    this.#others.push(other);
    const { port1, port2 } = new MessageChannel();
    await Promise.all([this.bus.connect(toPort(port1)).ready, other.connect(toPort(port2)).ready]);
    return other;
  };

  /** Asks through the bus, so the answer covers everything that was sent before. */
  readonly journal = async (): Promise<readonly string[]> => (await this.bus.request(new ReadJournal())).lines;

  /** Asks beside the bus. */
  readonly far = (): Promise<FarState> => this.#ask({ do: "report" });

  /** Takes out what went to the far side's `onError`. */
  readonly farErrors = async (): Promise<string[]> => {
    const { errors } = await this.far();
    await this.#ask({ do: "forget-errors" });
    return errors;
  };

  #createBus(name: string): Bus {
    return createBus({
      name,
      routeTimeout: this.#options.routeTimeout ?? PATIENCE,
      onError: (error) => void this.errors.push(error),
    });
  }

  async #ask(command: Command): Promise<FarState> {
    return (await this.#context.control).ask(command);
  }

  async #finish(): Promise<void> {
    try {
      await this.#expectNothingLeft();
    } catch (error) {
      for (const bus of [...this.#others, this.bus]) bus.close();
      await this.#host.end();
      throw error;
    } finally {
      for (const line of this.#lines) line.end?.();
    }
  }

  async #expectNothingLeft(): Promise<void> {
    const { ownsFarSide, viaLeader } = this.#host.connection;
    const none = (what: string, list: () => unknown[] | Promise<unknown[]>) =>
      eventually(async () => expect(await list(), what).toEqual([]), SETTLING_TIME);

    // Calls on a link that has ended settle without any traffic for an observer to see.
    if (this.link?.state === "open") await none("calls left open", () => [...this.#openCalls.values()]);
    if (!ownsFarSide || this.link?.state === "open") {
      await none("handlers left running", async () => (await this.far()).running);
      expect((await this.far()).errors, "errors on the far side").toEqual([]);
    }
    for (const bus of [...this.#others, this.bus]) bus.close();
    for (const line of this.#lines) line.closeRelay?.();
    if (!ownsFarSide && !viaLeader) {
      expect((await this.#ask({ do: "stop" })).errors, "errors on the far side").toEqual([]);
      await none("left on the far side", async () => (await this.far()).leaks);
    }
    await none("left on the near side", () => [...leaks(), ...this.#lines.flatMap((line) => line.leaks?.() ?? [])]);
    expect(this.errors, "errors on the near side").toEqual([]);
  }
}
