// Batching. A handful of packets leave at once, even if their sender then blocks; only a flood of small ones waits.
import { MAX_BATCH, VERSION, type Packet } from "../wire/packets.js";

/** How many packets of a burst leave at once, at the least. */
const HANDFUL = 8;
/** A burst is over after this many microtasks without a packet; an async generator needs several for each item. */
const QUIET_MICROTASKS = 10;
/** A burst is also over when its packets come this many milliseconds apart: the sender is doing real work. */
const QUIET_TIME = 2;
/** A batch this long is beyond doubt a flood, so the first replies to it need not leave one by one. */
const FLOOD = 64;

const resolved = /* @__PURE__ */ Promise.resolve();

export class Outbox {
  readonly #post: (packet: Packet, size: number) => void;
  #batch: Packet[] = [];
  #size = 0;
  #burst = 0;
  #quiet = 0;
  #lastAt = 0;
  #watching = false;
  /** Nothing has been sent since the peer last spoke. */
  #ourTurn = true;
  #flooded = false;

  /** `post` must not throw for a batch: its senders have moved on. */
  constructor(post: (packet: Packet, size: number) => void) {
    this.#post = post;
  }

  /** Takes a small packet that shares nothing with its sender. */
  add(packet: Packet, size: number): void {
    // Taking turns is the commonest traffic, and needs no watching.
    if (this.#ourTurn && !this.#watching) {
      this.#ourTurn = false;
      return this.#post(packet, size);
    }
    this.#keepWatching();
    if (this.#flooded && packet.kind === "reply") {
      this.#flooded = false;
      this.#burst = HANDFUL;
    }
    if (++this.#burst >= HANDFUL) {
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

  /** The peer has sent this many packets at once. */
  heard(count: number): void {
    this.#ourTurn = true;
    if (count < FLOOD) return;
    this.#keepWatching();
    this.#flooded = true;
    this.#lastAt = Date.now();
  }

  flush(): void {
    const packets = this.#batch;
    const size = this.#size;
    if (!size) return;
    this.#batch = [];
    this.#size = 0;
    this.#post({ postbus: VERSION, kind: "batch", packets }, size);
  }

  #keepWatching(): void {
    if (!this.#watching) void resolved.then(this.#watch);
    this.#watching = true;
    this.#quiet = 0;
  }

  readonly #watch = (): void => {
    if (++this.#quiet < QUIET_MICROTASKS) void resolved.then(this.#watch);
    else {
      this.#burst = 0;
      this.#watching = this.#flooded = false;
      this.flush();
    }
  };
}
