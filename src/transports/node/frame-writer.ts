import type { Buffer } from "node:buffer";
import type { Duplex } from "node:stream";
import type { Backlog } from "../backlog.js";
import { subscribe } from "./subscribe.js";

/** How often a closing socket is looked at, and how many looks may find no progress before it is destroyed. */
const LOOK_INTERVAL = 2000;
const MAX_STALLS = 5;
/** A socket shows progress only when a whole write is done, so a large frame goes in slices. */
const SLICE = 2 ** 17;

/** Writes no further frame while the socket asks to wait. */
export class FrameWriter {
  readonly #socket: Duplex;
  #waiting: (Buffer | undefined)[] = [];
  #next = 0;
  #bytes = 0;

  constructor(socket: Duplex) {
    this.#socket = socket;
  }

  backlog(): Backlog {
    return { packets: this.#waiting.length - this.#next, bytes: this.#bytes + this.#socket.writableLength };
  }

  write(bytes: Buffer): void {
    this.#waiting.push(bytes);
    this.#bytes += bytes.length;
    this.drain();
  }

  drain(): void {
    const socket = this.#socket;
    socket.cork();
    while (this.#next < this.#waiting.length && socket.writable && !socket.writableNeedDrain) {
      let bytes = this.#waiting[this.#next]!;
      if (bytes.length > SLICE) {
        this.#waiting[this.#next] = bytes.subarray(SLICE);
        bytes = bytes.subarray(0, SLICE);
      } else this.#waiting[this.#next++] = undefined;
      this.#bytes -= bytes.length;
      socket.write(bytes);
    }
    socket.uncork();
    if (this.#next * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
  }

  /** Writes what is left and ends the socket. A peer that neither reads nor closes cannot keep the process alive. */
  close(): void {
    const socket: Duplex & { unref?(): void } = this.#socket;
    if (socket.destroyed) {
      // Its error may be still to come.
      socket.once("error", () => {});
      return;
    }
    let before = -1;
    let stalls = 0;
    const timer = setInterval(() => {
      const { bytes } = this.backlog();
      stalls = bytes === before ? stalls + 1 : 0;
      if (stalls === MAX_STALLS) socket.destroy();
      // The system has the rest. Destroying the socket now would drop it, if the peer then wrote anything.
      else if (bytes === 0) socket.unref?.();
      before = bytes;
    }, LOOK_INTERVAL).unref();
    const finish = (): void => {
      this.drain();
      if (this.#waiting.length === 0) socket.end();
    };
    const unsubscribe = subscribe(socket, {
      drain: finish,
      error: () => {},
      close: () => {
        clearInterval(timer);
        unsubscribe();
      },
    });
    // Unread bytes would hide the peer's own end, and make TCP discard our goodbye.
    socket.resume();
    finish();
  }
}
