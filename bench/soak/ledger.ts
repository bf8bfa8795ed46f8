// What became of each request. Its memory is taken at the start, so that it does not show as growth of the heap.
import { BusError } from "postbus";
import { LostWorker, type Answer } from "./messages.js";

export interface Tally {
  sent: number;
  answered: number;
  /** Rejected because the handler's context was ended on purpose. */
  disconnected: number;
  /** Rejected for any other reason, or answered with another request's reply. */
  lost: number;
  ranTwice: number;
  /** Answered, though no handler told of running it. */
  neverRan: number;
  hanging: number;
  /** The first few errors that should not have been. */
  faults: string[];
}

export class Ledger {
  sent = 0;
  settled = 0;
  readonly #runs: Uint8Array;
  readonly #answered: Uint8Array;
  readonly #faults: string[] = [];
  #disconnected = 0;
  #lost = 0;

  constructor(capacity: number) {
    this.#runs = new Uint8Array(capacity);
    this.#answered = new Uint8Array(capacity);
  }

  ran(id: number): void {
    this.#runs[id]!++;
  }

  fault(error: unknown): void {
    if (this.#faults.length < 10) this.#faults.push(String(error));
  }

  async track(send: (id: number) => Promise<Answer>, mayDisconnect = true): Promise<void> {
    const id = this.sent++;
    try {
      const answer = await send(id);
      if (answer.id !== id) throw new Error(`Request ${id} got the answer to ${answer.id}.`);
      this.#answered[id] = 1;
    } catch (error) {
      const ended = error instanceof LostWorker || (error instanceof BusError && error.code === "disconnected");
      if (ended && mayDisconnect) {
        this.#disconnected++;
      } else {
        this.#lost++;
        this.fault(error);
      }
    }
    this.settled++;
  }

  tally(): Tally {
    const count = (fits: (runs: number, id: number) => boolean): number =>
      this.#runs.reduce((sum, runs, id) => sum + Number(fits(runs, id)), 0);
    return {
      sent: this.sent,
      answered: count((_, id) => this.#answered[id] === 1),
      disconnected: this.#disconnected,
      lost: this.#lost,
      ranTwice: count((runs) => runs > 1),
      neverRan: count((runs, id) => runs === 0 && this.#answered[id] === 1),
      hanging: this.sent - this.settled,
      faults: this.#faults,
    };
  }
}
