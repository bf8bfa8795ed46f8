// Which job runs on which worker of a pool, and when a worker's time is up. The queue never looks inside a job.
import type { BusError } from "../errors.js";
import { later, type Timer } from "../wire/timer.js";
import type { Job, JobQueue, Seat } from "../wire/transport.js";
import { WaitingJobs } from "./pool-order.js";

export interface QueueRules {
  concurrency: number;
  killAfter: number;
  maxJobs: number;
  idleAfter: number;
}

/** What the queue tells those who start and end the workers. */
export interface Staffing {
  /** Jobs or routes have changed. `asked` says that a new request has come. */
  onChange(asked: boolean): void;
  /** The worker has only aborted jobs, all older than `killAfter`. */
  onStuck(seat: Seat): void;
  /** The worker has ended `maxJobs` jobs. */
  onSpent(seat: Seat): void;
  /** The worker has had no job for `idleAfter`. */
  onIdle(seat: Seat): void;
}

/** A worker, with counts of its jobs: ever, now, those aborted under `killAfter`, and those aborted longer ago. */
interface Hired {
  seat: Seat;
  taken: number;
  running: number;
  timed: number;
  overdue: number;
  idleTimer: Timer;
}

/** The place of a job that has started. */
class Run {
  declare readonly worker: Hired;
  timer: Timer;
  overdue = false;

  constructor(worker: Hired) {
    this.worker = worker;
  }
}

export class PoolQueue implements JobQueue {
  /** How many jobs have been started. */
  started = 0;
  /**
   * Set while routes change only because one worker takes over from another. Dispatching every job again for that
   * would make a long queue quadratic, so it is put off until a job turns out to fit no free worker.
   */
  handingOver = false;

  readonly #rules: QueueRules;
  readonly #staffing: Staffing;
  readonly #waiting = new WaitingJobs();
  #running = 0;
  #workers: Hired[] = [];
  #pauses = 0;
  #dispatching = false;
  #dispatchIsDue = false;
  /** To the worker that `#workerFor` last found for a job. */
  #way: object | undefined;

  constructor(rules: QueueRules, staffing: Staffing) {
    this.#rules = rules;
    this.#staffing = staffing;
  }

  get length(): number {
    return this.#waiting.size;
  }

  /** How many jobs wait or run. */
  get load(): number {
    return this.#waiting.size + this.#running;
  }

  addWorker(seat: Seat): void {
    if (this.#workers.some((worker) => worker.seat === seat)) return;
    const worker = { seat, taken: 0, running: 0, timed: 0, overdue: 0, idleTimer: undefined };
    this.#workers.push(worker);
    this.#rest(worker);
  }

  removeWorker(seat: Seat): void {
    this.#way = undefined;
    clearTimeout(this.#workers.find((worker) => worker.seat === seat)?.idleTimer);
    this.#workers = this.#workers.filter((worker) => worker.seat !== seat);
  }

  add(job: Job): void {
    this.#waiting.add(job);
    this.#staffing.onChange(!this.#dispatching);
    // The other jobs have been offered to every free worker already.
    if (!this.#pauses && this.#workerFor(job)) this.#startJobs();
  }

  abort(job: Job): void {
    const run = job.place;
    if (!(run instanceof Run)) return;
    run.timer = later(() => {
      run.overdue = true;
      run.worker.overdue++;
      this.#killIfStuck(run.worker);
    }, this.#rules.killAfter);
    if (run.timer) run.worker.timed++;
  }

  remove(job: Job): void {
    const run = job.place;
    if (!(run instanceof Run)) {
      this.#waiting.delete(job);
      return this.#staffing.onChange(false);
    }
    const { worker, timer, overdue } = run;
    job.place = undefined;
    this.#running--;
    worker.running--;
    if (overdue) worker.overdue--;
    if (timer) {
      clearTimeout(timer);
      worker.timed--;
    }
    this.#killIfStuck(worker);
    this.#startJobs();
    if (worker.running === 0 && this.#workers.includes(worker)) this.#rest(worker);
  }

  pause(): void {
    this.#pauses++;
    this.#dispatchIsDue = this.handingOver;
    if (this.handingOver) return;
    this.#dispatching = true;
    for (const job of this.#waiting.takeAll()) job.dispatch();
    this.#dispatching = false;
  }

  resume(): void {
    this.#pauses--;
    this.#startJobs();
    this.#staffing.onChange(false);
  }

  close(error: BusError): void {
    for (const { seat } of this.#workers) this.removeWorker(seat);
    for (const job of this.#waiting.takeAll()) job.fail(error);
  }

  #startJobs(): void {
    if (this.#pauses || this.#waiting.size === 0) return;
    // A job that fails as it starts comes back through `remove`; the pause keeps that from recursing.
    this.#pauses++;
    try {
      this.#waiting.offer(this.#workerFor, this.#start);
    } finally {
      this.#pauses--;
    }
    if (this.#dispatchIsDue && this.#waiting.size > 0 && this.#workerFor()) {
      this.handingOver = false;
      this.pause();
      this.resume();
    }
  }

  readonly #start = (job: Job): void => {
    const worker = this.#workerFor(job);
    if (!worker) return;
    const way = this.#way!;
    this.#waiting.delete(job);
    job.place = new Run(worker);
    this.#running++;
    if (worker.idleTimer) clearTimeout(worker.idleTimer);
    worker.taken++;
    worker.running++;
    this.started++;
    job.runBy(way);
  };

  /** The least busy worker with room. One that `killAfter` is timing gets no more, or it could never be killed. */
  readonly #workerFor = (job?: Job): Hired | undefined => {
    const { concurrency, maxJobs } = this.#rules;
    let best: Hired | undefined;
    for (const worker of this.#workers) {
      if (worker.running >= (best?.running ?? concurrency) || worker.timed > 0 || worker.taken >= maxJobs) continue;
      const way = job?.wayTo(worker.seat);
      if (way) this.#way = way;
      if (way || !job) best = worker;
    }
    return best;
  };

  #rest(worker: Hired): void {
    const { maxJobs, idleAfter } = this.#rules;
    if (worker.idleTimer) clearTimeout(worker.idleTimer);
    if (worker.taken >= maxJobs) this.#staffing.onSpent(worker.seat);
    else worker.idleTimer = later(() => this.#staffing.onIdle(worker.seat), idleAfter);
  }

  #killIfStuck({ seat, running, overdue }: Hired): void {
    if (running > 0 && overdue === running) this.#staffing.onStuck(seat);
  }
}
