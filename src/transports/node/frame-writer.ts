import type { Buffer } from "node:buffer";
import type { Duplex } from "node:stream";
import type { Backlog } from "../backlog.js";
import { subscribe } from "./subscribe.js";

/** How long a closing socket may go without progress before it is destroyed. */
const LINGER = 2000;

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
      const bytes = this.#waiting[this.#next]!;
      this.#waiting[this.#next++] = undefined;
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
    const socket = this.#socket;
    if (socket.destroyed) return;
    let before = -1;
    const timer = setInterval(() => {
      const { bytes } = this.backlog();
      if (bytes === before || bytes === 0) socket.destroy();
      before = bytes;
    }, LINGER).unref();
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
