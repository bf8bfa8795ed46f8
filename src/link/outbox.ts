// Batching. A handful of packets leave at once, even if their sender then blocks; only a flood of small ones waits.
import { MAX_BATCH, VERSION, type Packet } from "../wire/packets.js";

/** How many packets of a burst leave at once. */
const HANDFUL = 8;
/** A burst is over after this many microtasks without a packet; an async generator needs several for each item. */
const QUIET_MICROTASKS = 10;
/** A burst is also over when its packets come this many milliseconds apart: the sender is doing real work. */
const QUIET_TIME = 2;

const resolved = /* @__PURE__ */ Promise.resolve();

export class Outbox {
  readonly #post: (packet: Packet, size: number) => void;
  #batch: Packet[] = [];
  #size = 0;
  #burst = 0;
  #quiet = 0;
  #lastAt = 0;

  /** `post` must not throw for a batch: its senders have moved on. */
  constructor(post: (packet: Packet, size: number) => void) {
    this.#post = post;
  }

  /** Takes a small packet that shares nothing with its sender. */
  add(packet: Packet, size: number): void {
    if (this.#burst++ === 0) void resolved.then(this.#watch);
    this.#quiet = 0;
    if (this.#burst >= HANDFUL) {
      const now = Date.now();
      if (this.#burst > HANDFUL && now - this.#lastAt >= QUIET_TIME) this.#burst = 1;
      this.#lastAt = now;
    }
    if (this.#burst <= HANDFUL) {
      this.flush();
      this.#post(packet, size);
    } else {
      this.#size += size + 4;
      if (this.#batch.push(packet) === MAX_BATCH) this.flush();
    }
  }

  flush(): void {
    const packets = this.#batch;
    const size = this.#size;
    if (!size) return;
    this.#batch = [];
    this.#size = 0;
    this.#post({ postbus: VERSION, kind: "batch", packets }, size);
  }

  readonly #watch = (): void => {
    // One packet alone is no sign of a flood, so a lone call pays for a shorter watch.
    if (++this.#quiet < (this.#burst > 1 ? QUIET_MICROTASKS : QUIET_MICROTASKS / 2)) void resolved.then(this.#watch);
    else {
      this.#burst = 0;
      this.flush();
    }
  };
}
