// A pool that replaces its workers after `maxJobs` and shrinks to none, watched from outside.
import { toPool, type Bus, type Peer } from "postbus";
import { Ran } from "./messages.js";

const OPTIONS = { size: 2, concurrency: 8, maxJobs: 60, idleAfter: 20 };

export interface Turnover {
  size: number;
  recycled: number;
  wakings: number;
  mostAtOnce: number;
  /** Workers that ran more than `maxJobs`. */
  overworked: number;
}

export class RecyclingPool {
  wakings = 0;
  #started = 0;
  #alive = 0;
  #mostAtOnce = 0;
  #overworked = 0;
  #onEmpty: (() => void) | undefined;

  constructor(bus: Bus) {
    const jobs = new WeakMap<Peer, number>();
    bus.on(Ran, (_, { sender }) => {
      if (sender.name !== "recycled") return;
      jobs.set(sender, (jobs.get(sender) ?? 0) + 1);
      if (jobs.get(sender) === OPTIONS.maxJobs + 1) this.#overworked++;
    });
    bus.connect(toPool(() => this.#start(), OPTIONS));
  }

  /** Resolves when the pool has no worker. */
  async empty(): Promise<void> {
    while (this.#alive > 0) await new Promise<void>((resolve) => (this.#onEmpty = resolve));
  }

  tally(): Turnover {
    return {
      size: OPTIONS.size,
      recycled: this.#started,
      wakings: this.wakings,
      mostAtOnce: this.#mostAtOnce,
      overworked: this.#overworked,
    };
  }

  #start(): Worker {
    const worker = new Worker(new URL("./recycled-worker.ts", import.meta.url), { type: "module" });
    this.#started++;
    this.#mostAtOnce = Math.max(this.#mostAtOnce, ++this.#alive);
    worker.terminate = (): void => {
      Worker.prototype.terminate.call(worker);
      if (--this.#alive === 0) this.#onEmpty?.();
    };
    return worker;
  }
}
