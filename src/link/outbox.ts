// Batching. A handful of packets leave at once, even if their sender then blocks; only a flood of small ones waits.
import type { Payload } from "../message/codec/payload.js";
import type { Waiting } from "../wire/batch.js";
import { MAX_BATCH, type BusPacket } from "../wire/packets.js";

/** How many packets of a burst leave at once, at the least. */
const HANDFUL = 8;
/** A burst is over after this many microtasks without a packet; an async generator needs several for each item. */
const QUIET_MICROTASKS = 10;
/** A burst is also over when its packets come this many milliseconds apart: the sender is doing real work. */
const QUIET_TIME = 2;
/** A batch with this many entries is beyond doubt a flood, so the first replies to it need not leave one by one. */
const FLOOD = 192;

const resolved = /* @__PURE__ */ Promise.resolve();

interface Poster {
  post(packet: BusPacket, payload?: Payload): void;
  /** Must not throw: the senders have moved on. */
  postBatch(waiting: Waiting, size: number): void;
}

export class Outbox {
  readonly #poster: Poster;
  #waiting: Waiting = { packets: [], payloads: [] };
  #size = 0;
  #burst = 0;
  #quiet = 0;
  #lastAt = 0;
  #watching = false;
  /** Nothing has been sent since the peer last spoke. */
  #ourTurn = true;
  #flooded = false;

  constructor(poster: Poster) {
    this.#poster = poster;
  }

  /** Takes a small packet that shares nothing with its sender. */
  add(packet: BusPacket, payload: Payload | undefined): void {
    // Taking turns is the commonest traffic, and needs no watching.
    if (this.#ourTurn && !this.#watching) {
      this.#ourTurn = false;
      return this.#poster.post(packet, payload);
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
      this.#poster.post(packet, payload);
    } else {
      this.#size += (payload?.size ?? 0) + 4;
      this.#waiting.payloads.push(payload);
      if (this.#waiting.packets.push(packet) === MAX_BATCH) this.flush();
    }
  }

  /** The peer has sent a packet, or a batch with this many entries. */
  heard(count: number): void {
    this.#ourTurn = true;
    if (count < FLOOD) return;
    this.#keepWatching();
    this.#flooded = true;
    this.#lastAt = Date.now();
  }

  flush(): void {
    const waiting = this.#waiting;
    const size = this.#size;
    if (!size) return;
    this.#waiting = { packets: [], payloads: [] };
    this.#size = 0;
    this.#poster.postBatch(waiting, size);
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
