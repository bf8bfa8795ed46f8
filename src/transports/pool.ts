// A pool's workers: starting, replacing and ending them.
import { textOf } from "../errors.js";
import { checkDuration, type Timer } from "../wire/timer.js";
import { transportOf, type Running, type Seat, type Terminal, type Transport } from "../wire/transport.js";
import type { Undo } from "./listen.js";
import { PoolQueue } from "./pool-queue.js";
import { seatWorker, WORKER_HINT } from "./worker.js";

/** The options of `toPool()`. */
export interface PoolOptions {
  /** How many workers to keep. The default is the number of cores less one, from 1 to 8. */
  size?: number;
  /** How many requests a worker gets at a time. Default 1. */
  concurrency?: number;
  /** Replaces a worker that has not ended an aborted job after this many milliseconds, and has no other job. */
  killAfter?: number;
}

/** When every worker has died this often with no job in between, they are dying of themselves: restarts slow down. */
const IDLE_DEATHS = 5;
const SLOW_RESTART = 1000;

interface Member {
  opened: boolean;
  dismiss: Undo;
}

function checkCount(option: string, count: number): void {
  if (!(count >= 1) || count !== Math.floor(count)) throw new TypeError(`${option} must be a whole number, 1 or more.`);
}

/**
 * Starts several workers, each of which connects with `toOwner()`, and queues requests for them. A worker that dies
 * is replaced; one that fails to start is not. Closing the link terminates them all.
 */
export function toPool(create: () => Worker, options: PoolOptions = {}): Transport {
  if (typeof create !== "function") throw new TypeError("toPool() takes a function: toPool(() => new Worker(...)).");
  const cores = (globalThis.navigator as Navigator | undefined)?.hardwareConcurrency ?? 2;
  const { size = Math.min(Math.max(cores - 1, 1), 8), concurrency = 1, killAfter = Infinity } = options;
  checkCount("size", size === Infinity ? 0 : size);
  checkCount("concurrency", concurrency);
  checkDuration("killAfter", killAfter);

  function start(terminal: Terminal): Running {
    const members = new Map<Seat, Member>();
    const queue = new PoolQueue(concurrency, killAfter, (seat) => lose(seat, "was terminated after killAfter"));
    let idleDeaths = 0;
    let startedAtLastDeath = 0;

    function hire(delay: number): void {
      let timer: Timer;
      const member: Member = { opened: false, dismiss: () => clearTimeout(timer) };
      const seat = terminal.addSeat((change) => {
        if (change === "left") return lose(seat, "closed its link");
        member.opened = true;
        queue.addWorker(seat);
      });
      function launch(): void {
        const onEnd = (reason: string): void => lose(seat, reason);
        try {
          const worker = create();
          const stop = seatWorker(worker, seat, onEnd, onEnd);
          member.dismiss = (): void => {
            stop();
            worker.terminate();
          };
        } catch (error) {
          queueMicrotask(() => onEnd(`could not be made: ${textOf(error)}`));
        }
      }
      members.set(seat, member);
      seat.expect();
      if (delay) timer = setTimeout(launch, delay);
      else launch();
    }

    function lose(seat: Seat, reason: string): void {
      const member = members.get(seat);
      if (!member) return;
      members.delete(seat);
      queue.removeWorker(seat);
      member.dismiss();
      if (member.opened) {
        idleDeaths = queue.started === startedAtLastDeath ? idleDeaths + 1 : 0;
        startedAtLastDeath = queue.started;
        // The successor is expected before this one leaves, so that queued jobs and new events wait for it.
        hire(idleDeaths > IDLE_DEATHS * size ? SLOW_RESTART : 0);
      }
      if (members.size > 0) seat.remove(reason);
      else terminal.end(reason);
    }

    for (let count = 0; count < size; count++) hire(0);
    return {
      queue,
      hint: () => WORKER_HINT,
      stop(): void {
        for (const member of members.values()) member.dismiss();
        members.clear();
      },
    };
  }

  return transportOf({ label: "the pool's worker", start });
}
