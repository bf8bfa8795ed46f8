// A pool that lasts for one test, and what can be seen of its workers from outside.
import { toPool, type BusOptions, type PoolOptions } from "postbus";
import { eventually, expect, onTestFinished } from "../harness/index.js";
import { openBus, startWorker, uniqueName, workerUrl } from "./contexts.js";

/** `urlOf` may give some of the workers another script. */
export function openPool(
  options: PoolOptions,
  urlOf: (index: number) => string | undefined = () => undefined,
  busOptions: Partial<BusOptions> = {},
) {
  const bus = openBus(busOptions);
  const lock = uniqueName();
  const url = workerUrl({ lock });
  const workers: Worker[] = [];
  const running = new Set<Worker>();
  const seen = { most: 0, startTimes: [] as number[] };
  const create = (): Worker => {
    const worker = startWorker(urlOf(workers.length) ?? url);
    worker.terminate = (): void => {
      running.delete(worker);
      Worker.prototype.terminate.call(worker);
    };
    workers.push(worker);
    seen.most = Math.max(seen.most, running.add(worker).size);
    seen.startTimes.push(performance.now());
    return worker;
  };
  const link = bus.connect(toPool(create, options));
  const alive = async (): Promise<number> =>
    (await navigator.locks.query()).held!.filter(({ name }) => name === lock).length;
  const shrunkTo = (count: number): Promise<void> => eventually(() => expect(running.size).toBe(count));
  return { bus, link, workers, running, seen, alive, shrunkTo };
}

/** Follows the timers that are set from now on. */
export function watchTimers() {
  const pending = new Map<unknown, { action: () => void; delay: number }>();
  const { setTimeout, clearTimeout } = window;
  function clear(timer: unknown): void {
    pending.delete(timer);
    clearTimeout(timer as number);
  }
  function set(action: () => void, delay = 0): unknown {
    const timer = setTimeout(() => {
      pending.delete(timer);
      action();
    }, delay);
    pending.set(timer, { action, delay });
    return timer;
  }
  Object.assign(window, { setTimeout: set, clearTimeout: clear });
  onTestFinished(() => void Object.assign(window, { setTimeout, clearTimeout }));
  return {
    /** Fails if any is pending after the microtasks of this turn. */
    async gone(): Promise<void> {
      await new Promise((resolve) => setTimeout(resolve));
      expect([...pending.values()].map(({ delay }) => delay)).toEqual([]);
    },
    /** Ends a long wait now, without shortening those that a busy machine needs. */
    fire(wanted: number): void {
      for (const [timer, { action, delay }] of pending) {
        if (delay !== wanted) continue;
        clear(timer);
        action();
      }
    },
  };
}
