// The order of a pool's waiting jobs: the highest priority first, and among equals the earliest.
import type { Job } from "../wire/transport.js";

export interface RankedJob extends Job {
  readonly priority?: number;
}

interface Place {
  job: Job;
  priority: number;
  turn: number;
  /** In the heap, or -1 while it is behind another in a line, or `offer` has it out. */
  index: number;
  /** Jobs that come one after another with the same priority form a line. Only its first is in the heap. */
  before: Place | undefined;
  after: Place | undefined;
}

const precedes = (a: Place, b: Place): boolean => (a.priority - b.priority || b.turn - a.turn) > 0;

const waits = (place: Place): boolean => place.job.place === place;

/** A binary heap, since every job may have a priority of its own, such as a distance or a time. */
export class WaitingJobs {
  size = 0;
  readonly #heap: Place[] = [];
  /** Those that `offer` has shown. They are out of the heap until it ends. */
  readonly #passed: Place[] = [];
  #turns = 0;
  /** The latest to come, while it is still at the end of a line. */
  #latest: Place | undefined;

  add(job: RankedJob): void {
    const { priority = 0 } = job;
    const before = this.#latest?.priority === priority ? this.#latest : undefined;
    const place: Place = { job, priority, turn: this.#turns++, index: -1, before, after: undefined };
    job.place = this.#latest = place;
    this.size++;
    if (before) before.after = place;
    else this.#settle(place, this.#heap.length);
  }

  delete(job: Job): void {
    const place = job.place as Place | undefined;
    if (!place) return;
    job.place = undefined;
    this.size--;
    this.#lift(place);
  }

  /** In the order of their coming, so that adding them again keeps ties as they were. */
  takeAll(): Job[] {
    const places = this.#passed.filter(waits);
    for (const first of this.#heap.splice(0)) {
      for (let place: Place | undefined = first; place; place = place.after) places.push(place);
    }
    for (const { job } of places) job.place = undefined;
    this.size = 0;
    this.#latest = undefined;
    return places.sort((a, b) => a.turn - b.turn).map(({ job }) => job);
  }

  /** Shows jobs in order while there is room. `visit` may add and delete any; those that it leaves keep their places. */
  offer(hasRoom: () => unknown, visit: (job: Job) => void): void {
    const passed = this.#passed;
    try {
      while (this.#heap.length > 0 && hasRoom()) {
        const place = this.#heap[0]!;
        this.#lift(place);
        passed.push(place);
        visit(place.job);
      }
    } finally {
      for (let place; (place = passed.pop());) if (waits(place)) this.#settle(place, this.#heap.length);
    }
  }

  #lift(place: Place): void {
    const { index, before, after } = place;
    if (place === this.#latest) this.#latest = undefined;
    if (before) before.after = after;
    if (after) after.before = before;
    if (index >= 0) {
      // No other job came between the two, so the next in line belongs just where this one was.
      if (after) (this.#heap[index] = after).index = index;
      else {
        const last = this.#heap.pop()!;
        if (last !== place) this.#settle(last, index);
      }
    }
    place.index = -1;
    place.before = place.after = undefined;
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
