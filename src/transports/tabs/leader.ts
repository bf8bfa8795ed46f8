// The one worker of all the tabs. In Chromium a busy worker outlives `terminate()`, and its tab, by two seconds. So the
// leader's lock is not enough to keep two apart: the worker holds one too, and the next is started when that is free.
import { textOf } from "../../errors.js";
import type { Hello } from "../../wire/packets.js";
import type { Timer } from "../../wire/timer.js";
import { transportOf, type Channel, type Seat, type Terminal, type Transport } from "../../wire/transport.js";
import { routesIn } from "../gathering.js";
import type { Global } from "../global-types.js";
import { isSignal, listen, postTo, undoAll, type Undo } from "../listen.js";
import { watchLock } from "../locks.js";
import { seatWorker, WORKER_HINT } from "../worker.js";
import { joinTabs } from "./join.js";
import type { Duty } from "./member.js";
import { namesOf, type Call, type Names } from "./names.js";
import { passes } from "./passing.js";

/** How long a worker that never took its lock is given to end. */
const DYING_TIME = 2500;
/** After this many workers in a row have lived for less than `SLOW_RESTART`, each restart waits that long. */
const QUICK_DEATHS = 5;
const SLOW_RESTART = 1000;

/** Until when a worker may be running without its lock, by that lock. It outlasts a link, for the next one to see. */
const unlockedUntil = /* @__PURE__ */ new Map<string, number>();

/** To the worker, no tab is aside. */
function channelTo(worker: Worker): Channel {
  const post = postTo(worker);
  return {
    origin,
    post(data, transfer): void {
      for (const news of routesIn(data)) delete news.aside;
      post(data, transfer);
    },
  };
}

class WorkerDuty implements Duty {
  state: Call["worker"];
  readonly #terminal: Terminal;
  readonly #lock: string;
  readonly #create: () => Worker;
  #seat!: Seat;
  #announce!: () => void;
  /** Set while the lock of another tab's worker is watched. */
  #unwatch: Undo | undefined;
  /** Ends the worker, or the wait to start one. */
  #stop: Undo | undefined;
  #opened = false;
  #startedAt = 0;
  #quickDeaths = 0;

  constructor(terminal: Terminal, names: Names, create: () => Worker) {
    this.#terminal = terminal;
    this.#lock = names.worker;
    this.#create = create;
  }

  hear(state: Call["worker"]): void {
    this.#note(state);
    if (state !== "held") return;
    // Asked for now: asking once the worker's page is in the back/forward cache frees the lock before the worker ends.
    this.#unwatch ??= watchLock(this.#lock, () => {
      this.#unwatch = undefined;
      if (this.#seat) this.#awaitTurn(0);
    });
  }

  begin(seat: Seat, announce: () => void): void {
    this.#seat = seat;
    this.#announce = announce;
    // Passed on, in case this tab goes before the wait is over.
    if (this.#timeToDie() > 0) this.state = "started";
    if (!this.#unwatch) this.#awaitTurn(0);
  }

  onSeat(change: "opened" | "left"): void {
    if (change === "opened") this.#opened = true;
    else this.#lose("closed its link");
  }

  end(): void {
    const stop = this.#stop;
    this.#stop = undefined;
    this.#unwatch?.();
    stop?.();
    this.#timeToDie();
  }

  /** The latest worker has been told to end by now. Returns how much longer it may run without its lock. */
  #timeToDie(): number {
    const now = Date.now();
    const left = Math.min((unlockedUntil.get(this.#lock) ?? 0) - now, DYING_TIME);
    if (left > 0) unlockedUntil.set(this.#lock, now + left);
    else unlockedUntil.delete(this.#lock);
    return left;
  }

  #note(state: Call["worker"]): void {
    if (state === "started") unlockedUntil.set(this.#lock, Infinity);
    else if (state === "held") unlockedUntil.delete(this.#lock);
  }

  #tell(state: Call["worker"]): void {
    this.#note((this.state = state));
    this.#announce();
  }

  #awaitTurn(pause: number): void {
    const wait = Math.max(this.#timeToDie(), pause);
    const watch = (): void => void (this.#stop = watchLock(this.#lock, () => this.#start()));
    if (!wait) return watch();
    const timer: Timer = setTimeout(watch, wait);
    this.#stop = (): void => clearTimeout(timer);
  }

  #start(): void {
    const lose = (reason: string): void => this.#lose(reason);
    let worker: Worker;
    this.#opened = false;
    this.#startedAt = Date.now();
    try {
      worker = this.#create();
      if (typeof worker?.terminate !== "function") throw new TypeError("the function must return a Worker");
    } catch (error) {
      return lose(`could not be made: ${textOf(error)}`);
    }
    this.#tell("started");
    this.#stop = undoAll(
      listen(worker, { message: ({ data }: MessageEvent) => this.#overhear(worker, data) }),
      seatWorker(worker, this.#seat, lose, lose),
      () => worker.terminate(),
    );
    this.#seat.attach(channelTo(worker));
  }

  #overhear(worker: Worker, data: unknown): void {
    // By this hop the worker's routes are told from a tab's, which only an addressed request may take.
    for (const { path } of routesIn(data)) path.push(this.#lock);
    if (isSignal(data, "lock")) this.#tell("held");
    // Not sooner: a module worker loses what arrives while it awaits. Each link of the worker says this hello once.
    else if ((data as Hello | null)?.kind === "hello" && !(data as Hello).ack) {
      worker.postMessage({ postbus: "hold", name: this.#lock });
    }
  }

  /** A worker that never connected would fail again, so that ends the link, and the next tab has its turn. */
  #lose(reason: string): void {
    this.end();
    if (!this.#opened) return this.#terminal.end(reason);
    this.#seat.expect();
    this.#seat.detach(reason);
    this.#quickDeaths = Date.now() - this.#startedAt < SLOW_RESTART ? this.#quickDeaths + 1 : 0;
    this.#awaitTurn(this.#quickDeaths > QUICK_DEATHS ? SLOW_RESTART : 0);
  }
}

/**
 * Links the tabs as `toTabs()` does, and has one of them start a worker that all of them reach. The worker connects
 * with `toOwner()`. When its tab goes, another starts the next, once the last has ended.
 */
export function toLeader(name: string, create: () => Global<"Worker">): Transport {
  const names = namesOf("leader", name);
  if (typeof create !== "function") {
    throw new TypeError('toLeader() takes a name and a function: toLeader("db", () => new Worker(...)).');
  }
  return transportOf({
    label: "the leader or its worker",
    passes,
    start: (terminal) => ({
      stop: joinTabs(terminal, names, () => new WorkerDuty(terminal, names, create)),
      hint: () => `${WORKER_HINT}, and that no tab of this site hangs`,
    }),
  });
}
