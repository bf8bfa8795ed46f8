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

interface Run {
  seat: Seat;
  timer?: Timer;
  /** It was aborted more than `killAfter` ago. */
  overdue?: boolean;
}

export class PoolQueue implements JobQueue {
  readonly #concurrency: number;
  readonly #killAfter: number;
  readonly #kill: (seat: Seat) => void;
  readonly #places = new Map<Job, Place>();
  readonly #head = {} as Place;
  readonly #runs = new Map<Job, Run>();
  readonly #workers = new Map<Seat, Set<Run>>();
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
    if (!this.#workers.has(seat)) this.#workers.set(seat, new Set());
  }

  removeWorker(seat: Seat): void {
    this.#workers.delete(seat);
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
      this.#killIfStuck(run.seat);
    }, this.#killAfter);
  }

  remove(job: Job): void {
    const run = this.#runs.get(job);
    if (!run) return this.#unlink(job);
    clearTimeout(run.timer);
    this.#runs.delete(job);
    this.#workers.get(run.seat)?.delete(run);
    this.#killIfStuck(run.seat);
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
    this.#workers.clear();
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
      let free = this.#freeSeats();
      for (let place = first; place !== this.#head && free.length > 0; place = place.next) {
        const { job } = place;
        const seat = this.#places.get(job) === place && free.find((each) => job.canRunAt(each));
        if (!seat) continue;
        const run = { seat };
        const { previous } = place;
        this.#unlink(job);
        this.#runs.set(job, run);
        this.#workers.get(seat)!.add(run);
        this.started++;
        job.runAt(seat);
        free = this.#freeSeats();
        // An observer may have added a job meanwhile, which the unlinked place would not lead to.
        place = previous;
      }
    } finally {
      this.#pauses--;
    }
  }

  /** Least busy first. A worker with an aborted job that `killAfter` is timing gets no more, or it could not be killed. */
  #freeSeats(): Seat[] {
    const free: [Seat, Set<Run>][] = [];
    for (const worker of this.#workers) {
      if (worker[1].size < this.#concurrency && ![...worker[1]].some((run) => run.timer)) free.push(worker);
    }
    return free.sort((a, b) => a[1].size - b[1].size).map(([seat]) => seat);
  }

  #killIfStuck(seat: Seat): void {
    const runs = this.#workers.get(seat);
    if (runs?.size && [...runs].every((run) => run.overdue)) this.#kill(seat);
  }
}
