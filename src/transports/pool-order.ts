// The order of a pool's waiting jobs: the highest priority first, and among equals the earliest.
import type { Job } from "../wire/transport.js";

export interface RankedJob extends Job {
  readonly priority?: number;
}

interface Place {
  job: Job;
  priority: number;
  turn: number;
  /** In the heap, or -1 while `offer` has it out. */
  index: number;
}

const precedes = (a: Place, b: Place): boolean => (a.priority - b.priority || b.turn - a.turn) > 0;

/** A binary heap, since every job may have a priority of its own, such as a distance or a time. */
export class WaitingJobs {
  readonly #places = new Map<Job, Place>();
  readonly #heap: Place[] = [];
  #turns = 0;

  get size(): number {
    return this.#places.size;
  }

  add(job: RankedJob): void {
    const place = { job, priority: job.priority ?? 0, turn: this.#turns++, index: -1 };
    this.#places.set(job, place);
    this.#settle(place, this.#heap.length);
  }

  delete(job: Job): void {
    const place = this.#places.get(job);
    if (!place) return;
    this.#places.delete(job);
    if (place.index >= 0) this.#lift(place);
  }

  /** In the order of their coming, so that adding them again keeps ties as they were. */
  takeAll(): Job[] {
    const jobs = [...this.#places.keys()];
    this.#places.clear();
    this.#heap.length = 0;
    return jobs;
  }

  /** Shows jobs in order while there is room. `visit` may add and delete any; those that it leaves keep their places. */
  offer(hasRoom: () => unknown, visit: (job: Job) => void): void {
    const passed: Place[] = [];
    const waits = (place: Place): boolean => this.#places.get(place.job) === place;
    try {
      while (this.#heap.length > 0 && hasRoom()) {
        const place = this.#heap[0]!;
        this.#lift(place);
        passed.push(place);
        visit(place.job);
      }
    } finally {
      for (const place of passed) if (waits(place)) this.#settle(place, this.#heap.length);
    }
  }

  #lift(place: Place): void {
    const last = this.#heap.pop()!;
    if (last !== place) this.#settle(last, place.index);
    place.index = -1;
  }

  /** Puts a place into the gap at `index`, or as far above or below it as the order asks. */
  #settle(place: Place, index: number): void {
    const heap = this.#heap;
    for (;;) {
      let next = (index - 1) >> 1;
      if (index === 0 || !precedes(place, heap[next]!)) {
        next = 2 * index + 1;
        if (next + 1 < heap.length && precedes(heap[next + 1]!, heap[next]!)) next++;
        if (next >= heap.length || !precedes(heap[next]!, place)) break;
      }
      (heap[index] = heap[next]!).index = index;
      index = next;
    }
    (heap[index] = place).index = index;
  }
}
