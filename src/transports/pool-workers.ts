// A pool's workers: starting, replacing and ending them.
import { BusError, textOf } from "../errors.js";
import type { Timer } from "../wire/timer.js";
import type { Running, Seat, Terminal } from "../wire/transport.js";
import { undoAll, type Undo } from "./listen.js";
import { PoolQueue, type QueueRules, type Staffing } from "./pool-queue.js";
import { followRoutes, standIn, type Offered } from "./pool-stand-in.js";
import { seatWorker, WORKER_HINT } from "./worker.js";

export interface PoolRules extends QueueRules {
  size: number;
  min: number;
}

/** When every worker has died this often with no job in between, they are dying of themselves: restarts slow down. */
const IDLE_DEATHS = 5;
const SLOW_RESTART = 1000;
/** The pause after a worker has failed to start doubles each time, between these. */
const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 10_000;

interface Member {
  /** Started with the pool, to take over after `maxJobs`, or for any other reason. */
  role: "first" | "successor" | "later";
  opened: boolean;
  /** The pause at its start. Workers that fail together lengthen it once. */
  pause: number;
  offered: Offered;
  dismiss: Undo;
}

/** A seat that is given up on purpose must not be quoted by later errors as the last link to fail. */
const planned = (): BusError => new BusError("closed", "The pool ended its worker.");

export class PoolWorkers implements Running, Staffing {
  readonly queue: PoolQueue;
  readonly #create: () => Worker;
  readonly #rules: PoolRules;
  readonly #terminal: Terminal;
  readonly #members = new Map<Seat, Member>();
  /** How many workers a request restores, even if it needs fewer. */
  #floor: number;
  #open = 0;
  /** The routes of the last worker to leave. */
  #offered: Offered | undefined;
  #standIn: Seat | undefined;
  #asked = false;
  #reviewIsDue = false;
  #pause = 0;
  #failedAt = 0;
  #retry: Timer;
  #idleDeaths = 0;
  #startedAtLastDeath = 0;
  #stopped = false;

  constructor(create: () => Worker, rules: PoolRules, terminal: Terminal) {
    this.queue = new PoolQueue(rules, this);
    this.#create = create;
    this.#rules = rules;
    this.#terminal = terminal;
    this.#floor = rules.idleAfter === Infinity ? rules.size : rules.min;
    for (let count = 0; count < rules.size; count++) this.#hire("first");
  }

  hint(): string {
    return WORKER_HINT;
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#retry);
    for (const member of this.#members.values()) member.dismiss();
    this.#members.clear();
  }

  onChange(asked: boolean): void {
    if (this.#open === this.#rules.size) return;
    this.#asked ||= asked;
    if (this.#reviewIsDue) return;
    this.#reviewIsDue = true;
    // Later, since the bus is in the middle of a dispatch, and a new seat changes its routes.
    queueMicrotask(this.#review);
  }

  onStuck(seat: Seat): void {
    this.#lose(seat, "was terminated after killAfter");
  }

  onSpent(seat: Seat): void {
    // Later, so that what came in one batch with the last answer is still read.
    queueMicrotask(() => {
      if (!this.#dismiss(seat)) return;
      this.queue.handingOver = true;
      this.#hire("successor");
      seat.remove(planned());
      this.queue.handingOver = false;
    });
  }

  onIdle(seat: Seat): void {
    if (this.#open <= this.#rules.min || !this.#dismiss(seat)) return;
    this.#standInIfEmpty();
    seat.remove(planned());
  }

  /** Starts the workers that requests call for, as soon as the pause allows. */
  readonly #review = (): void => {
    const { queue } = this;
    const members = this.#members;
    this.#reviewIsDue = false;
    clearTimeout(this.#retry);
    if (this.#stopped) return;
    this.#loseLatecomers();
    const wanted = Math.min(Math.max(this.#floor, queue.load), this.#rules.size);
    if (queue.length > 0) this.#asked ||= this.#pause > 0 || members.size === 0;
    else if (members.size === 0) this.#asked = false;
    if (!this.#asked) return;
    if (this.#pause === 0 || members.size >= wanted) {
      this.#asked = false;
      for (let count = members.size; count < wanted; count++) this.#hire("later");
    } else if (![...members.keys()].some((seat) => seat.expected)) {
      // One at a time, until one has started.
      const left = this.#failedAt + this.#pause - performance.now();
      if (left > 0) this.#retry = setTimeout(this.#review, left);
      else this.#hire("later");
    }
  };

  /** One of the first workers may just be slow, and is welcome after `connectTimeout` unless it is in the way. */
  #loseLatecomers(): void {
    const inTheWay = this.#offered && this.#open === 0;
    for (const [seat, { opened, role }] of this.#members) {
      if (!opened && !seat.expected && (role !== "first" || inTheWay)) this.#lose(seat, "did not connect");
    }
  }

  #hire(role: Member["role"], delay = 0): void {
    if (this.#stopped) return;
    let timer: Timer;
    const offered: Offered = new Map();
    const member: Member = { role, opened: false, pause: this.#pause, offered, dismiss: () => clearTimeout(timer) };
    const onEnd = (reason: string): void => this.#lose(seat, reason);
    const seat = this.#terminal.addSeat((change) =>
      change === "left" ? onEnd("closed its link") : this.#welcome(seat, member),
    );
    const launch = (): void => {
      try {
        const worker = this.#create();
        member.dismiss = undoAll(seatWorker(worker, seat, onEnd, onEnd), () => worker.terminate());
        if (this.#stopped) member.dismiss();
      } catch (error) {
        queueMicrotask(() => onEnd(`could not be made: ${textOf(error)}`));
      }
    };
    followRoutes(seat, offered);
    this.#members.set(seat, member);
    seat.expect();
    // From here on requests wait as for any link that is connecting, and learn why if it fails.
    this.#standIn?.remove(planned());
    this.#standIn = undefined;
    if (delay) timer = setTimeout(launch, delay);
    else launch();
  }

  #welcome(seat: Seat, member: Member): void {
    const { queue } = this;
    if (member.opened) return;
    member.opened = true;
    this.#open++;
    this.#asked ||= this.#pause > 0;
    this.#pause = 0;
    queue.addWorker(seat);
    if (member.role !== "successor") return;
    // Its routes are read as soon as this returns.
    queue.handingOver = true;
    queueMicrotask(() => (queue.handingOver = false));
  }

  /** Terminates the worker. Its seat is left to the caller, who may first put another in its place. */
  #dismiss(seat: Seat): Member | undefined {
    const member = this.#members.get(seat);
    if (!member) return undefined;
    this.#members.delete(seat);
    this.queue.removeWorker(seat);
    member.dismiss();
    if (member.opened) {
      this.#open--;
      this.#offered = member.offered;
    }
    return member;
  }

  #lose(seat: Seat, reason: string): void {
    const member = this.#dismiss(seat);
    if (!member) return;
    if (member.opened) {
      const { started } = this.queue;
      this.#idleDeaths = started === this.#startedAtLastDeath ? this.#idleDeaths + 1 : 0;
      this.#startedAtLastDeath = started;
      // The replacement is expected before this one leaves, so that queued jobs and new events wait for it.
      this.#hire("later", this.#idleDeaths > IDLE_DEATHS * this.#rules.size ? SLOW_RESTART : 0);
      return seat.remove(reason);
    }
    if (!this.#offered && this.#members.size === 0) return this.#terminal.end(reason);
    // The device may have no room for so many, so only a backlog tries for this place again.
    if (member.role === "first" && this.#floor > this.#rules.min) this.#floor--;
    this.#pause = Math.max(this.#pause, Math.min(member.pause * 2 || FIRST_PAUSE, LONGEST_PAUSE));
    this.#failedAt = performance.now();
    this.#asked = false;
    // Requests fail with the reason if nothing is left to wait for. After `maxJobs` they get a second chance, since
    // the pool itself ended a worker that would have served them.
    if (member.role === "successor") this.#standInIfEmpty();
    seat.remove(reason);
    this.#standInIfEmpty();
  }

  #standInIfEmpty(): void {
    if (this.#members.size > 0 || this.#standIn || this.#stopped) return;
    this.#standIn = this.#terminal.addSeat();
    standIn(this.#standIn, this.#offered!);
  }
}
