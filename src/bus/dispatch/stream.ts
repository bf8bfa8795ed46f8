// `bus.stream`: the reader's end. The handler may be one window of items ahead, and no more.
import { fits, type Limits } from "../../limits.js";
import type { Payload } from "../../message/codec/payload.js";
import type { AnyMessage } from "../../message/types.js";
import { MAX_CREDIT, SMALL, type AnswerKind } from "../../wire/packets.js";
import { cancel, hasFakeTimers, later, type Timer } from "../../wire/timer.js";
import type { StreamOptions } from "../types.js";
import { OwnCall } from "./request.js";
import { originHere, rejection } from "./stacks.js";
import type { Dispatching } from "./state.js";

/** The window starts small, and grows only while small items come more slowly than they are read. */
const FIRST_WINDOW = 16;
const SMALL_ITEM: Limits = { bytes: 1024, values: SMALL, depth: SMALL, pending: 1 };

type Result = IteratorResult<unknown, undefined>;

const DONE: Result = { done: true, value: undefined };

class StreamCall extends OwnCall {
  readonly #items: unknown[] = [];
  readonly #readers: ((result: Result | Promise<Result>) => void)[] = [];
  #failure: { reason: unknown } | undefined;
  #ended = false;
  #window = FIRST_WINDOW;
  #readSinceGrowth = 0;
  #small = false;
  #pause: Timer;
  /** Where it was first read. */
  #origin: Error | undefined;

  next(): Promise<Result> {
    this.#origin ??= originHere();
    // An abort takes effect at once, even if the handler had ended with items still unread.
    if (this.signal?.aborted && this.#items.length > 0) {
      this.#items.length = 0;
      this.#failure = { reason: this.signal.reason };
    }
    if (this.#items.length > 0) {
      const value = this.#items.shift();
      this.#makeRoom();
      return Promise.resolve({ done: false, value });
    }
    if (this.#ended) return this.#last();
    if (this.#small && this.#readSinceGrowth >= this.#window) {
      this.#window = Math.min(this.#window * 2, MAX_CREDIT);
      this.#readSinceGrowth = 0;
    }
    this.startTimer();
    return new Promise((resolve) => this.#readers.push(resolve));
  }

  leave(): Promise<Result> {
    this.#end();
    this.abort(undefined);
    this.#items.length = 0;
    this.#failure = undefined;
    return Promise.resolve(DONE);
  }

  protected deliver(kind: AnswerKind, payload: Payload | undefined): void {
    const taped = payload?.tape;
    const value = this.read(kind, payload);
    if (kind !== "item") return this.#end(kind === "failure" ? { reason: value } : undefined);
    // Only a batch says how large its items are.
    this.#small = payload!.size <= SMALL || (!taped && fits(SMALL_ITEM, payload!.fields, payload!.name));
    if (!this.#small) this.#window = FIRST_WINDOW;
    const reader = this.#readers.shift();
    if (!reader) return void this.#items.push(value);
    this.stopTimer();
    if (this.#readers.length > 0) this.startTimer();
    reader({ done: false, value });
    this.#makeRoom();
  }

  protected reject(reason: unknown): void {
    this.#end({ reason });
  }

  #makeRoom(): void {
    this.#readSinceGrowth++;
    if (this.#ended || this.#pause !== undefined || this.#room() < this.#window / 2) return;
    if (!this.answeredHere || hasFakeTimers()) return this.pull(this.#room());
    // Between a handler and a reader on one thread there are only microtasks, which would starve everything else.
    this.#pause = later(() => {
      this.#pause = undefined;
      this.pull(this.#room());
    }, 0);
  }

  #room(): number {
    return this.#window - this.credit - this.#items.length;
  }

  #end(failure?: { reason: unknown }): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#failure = failure;
    this.finish();
    cancel(this.#pause);
    for (const reader of this.#readers.splice(0)) reader(this.#last());
  }

  #last(): Promise<Result> {
    const failure = this.#failure;
    this.#failure = undefined;
    return failure ? rejection(failure.reason, this.signal, this.#origin) : Promise.resolve(DONE);
  }
}

export function stream(bus: Dispatching, message: AnyMessage, options?: StreamOptions): AsyncIterable<unknown> {
  let iterator: AsyncIterator<unknown>;
  try {
    const call = new StreamCall(bus, message, FIRST_WINDOW);
    call.send(message, options);
    iterator = { next: () => call.next(), return: () => call.leave() };
  } catch (error) {
    iterator = { next: () => Promise.reject(error as Error) };
  }
  return { [Symbol.asyncIterator]: () => iterator };
}
