// Which job runs on which worker of a pool, and when. The queue never looks inside a job.
import type { BusError } from "../errors.js";
import { later, type Timer } from "../wire/timer.js";
import type { Job, JobQueue, Seat } from "../wire/transport.js";

/** A linked list: taking from the front of a `Set` slows down as the deleted entries pile up. */
interface Place {
  job: Job;
  previous: Place;
  next: Place;
}

/** A worker, with counts of its jobs: all, those aborted under `killAfter`, and those aborted longer ago than that. */
interface Hired {
  seat: Seat;
  running: number;
  timed: number;
  overdue: number;
}

interface Run {
  worker: Hired;
  timer: Timer;
  overdue: boolean;
}

export class PoolQueue implements JobQueue {
  readonly #concurrency: number;
  readonly #killAfter: number;
  readonly #kill: (seat: Seat) => void;
  readonly #places = new Map<Job, Place>();
  readonly #head = {} as Place;
  readonly #runs = new Map<Job, Run>();
  #workers: Hired[] = [];
  #pauses = 0;
  /** How many jobs have been started. */
  started = 0;

  constructor(concurrency: number, killAfter: number, kill: (seat: Seat) => void) {
    this.#concurrency = concurrency;
    this.#killAfter = killAfter;
    this.#kill = kill;
    this.#head.previous = this.#head.next = this.#head;
  }

  get length(): number {
    return this.#places.size;
  }

  addWorker(seat: Seat): void {
    if (this.#workers.some((worker) => worker.seat === seat)) return;
    this.#workers.push({ seat, running: 0, timed: 0, overdue: 0 });
  }

  removeWorker(seat: Seat): void {
    this.#workers = this.#workers.filter((worker) => worker.seat !== seat);
  }

  add(job: Job): void {
    const head = this.#head;
    const place = { job, previous: head.previous, next: head };
    head.previous = place.previous.next = place;
    this.#places.set(job, place);
    // The jobs before this one have been offered to every free worker already.
    this.#startFrom(place);
  }

  abort(job: Job): void {
    const run = this.#runs.get(job);
    if (!run) return;
    run.timer = later(() => {
      run.overdue = true;
      run.worker.overdue++;
      this.#killIfStuck(run.worker);
    }, this.#killAfter);
    if (run.timer) run.worker.timed++;
  }

  remove(job: Job): void {
    const run = this.#runs.get(job);
    if (!run) return this.#unlink(job);
    const { worker, timer, overdue } = run;
    this.#runs.delete(job);
    worker.running--;
    if (overdue) worker.overdue--;
    if (timer) {
      clearTimeout(timer);
      worker.timed--;
    }
    this.#killIfStuck(worker);
    this.#startFrom(this.#head.next);
  }

  pause(): void {
    this.#pauses++;
    for (const job of this.#takeAll()) job.dispatch();
  }

  resume(): void {
    this.#pauses--;
    this.#startFrom(this.#head.next);
  }

  close(error: BusError): void {
    this.#workers = [];
    for (const job of this.#takeAll()) job.fail(error);
  }

  #takeAll(): Job[] {
    const jobs = [...this.#places.keys()];
    for (const job of jobs) this.#unlink(job);
    return jobs;
  }

  #unlink(job: Job): void {
    const place = this.#places.get(job);
    if (!place) return;
    this.#places.delete(job);
    place.previous.next = place.next;
    place.next.previous = place.previous;
  }

  #startFrom(first: Place): void {
    if (this.#pauses) return;
    // A job that fails as it starts comes back through `remove`; the pause keeps that from recursing.
    this.#pauses++;
    try {
      for (let place = first; place !== this.#head && this.#workerFor(); place = place.next) {
        const { job, previous } = place;
        const worker = this.#places.get(job) === place && this.#workerFor(job);
        if (!worker) continue;
        this.#unlink(job);
        this.#runs.set(job, { worker, timer: undefined, overdue: false });
        worker.running++;
        this.started++;
        job.runAt(worker.seat);
        // An observer may have added a job meanwhile, which the unlinked place would not lead to.
        place = previous;
      }
    } finally {
      this.#pauses--;
    }
  }

  /** The least busy worker with room. One that `killAfter` is timing gets no more, or it could never be killed. */
  #workerFor(job?: Job): Hired | undefined {
    let best: Hired | undefined;
    for (const worker of this.#workers) {
      if (worker.running >= (best?.running ?? this.#concurrency) || worker.timed > 0) continue;
      if (!job || job.canRunAt(worker.seat)) best = worker;
    }
    return best;
  }

  #killIfStuck({ seat, running, overdue }: Hired): void {
    if (running > 0 && overdue === running) this.#kill(seat);
  }
}
