// One request, run through this bus's own middleware and handler.
import { BusError } from "../../errors.js";
import { encode } from "../../message/codec/encode.js";
import type { Payload } from "../../message/codec/payload.js";
import type { Context, Peer } from "../../message/context.js";
import { definitionIn, isMessage, placeIn, type Definition } from "../../message/definition.js";
import { newController } from "../../message/platform.js";
import type { AnyClass, AnyMessage } from "../../message/types.js";
import type { AnswerKind } from "../../wire/packets.js";
import type { Callbacks } from "../common/callbacks.js";
import type { Middleware } from "../types.js";
import { handlerFailed } from "./error-packets.js";

export interface Registration {
  type: AnyClass;
  definition: Definition;
  handler: (message: AnyMessage, context: Context) => unknown;
}

/** A call, as its handler's side sees it. */
export interface Caller {
  readonly sender: Peer;
  readonly streams: boolean;
  /** How many more items the reader has room for. */
  readonly credit: number;
  /** Any kind but "item" says that the handler has ended, as `fail` does. */
  answer(kind: AnswerKind, payload?: Payload): void;
  progress(fraction: number, note?: string): void;
  fail(error: BusError): void;
}

function wrongAnswer(value: unknown, expected: string, { sender }: Caller): BusError {
  let given: string = value === null ? "null" : typeof value === "object" ? "a plain object" : typeof value;
  // A guarded peer learns of no class beyond its lists.
  if (isMessage(value)) given = sender.origin === undefined ? value.messageName : "another class";
  return new BusError("invalid", `Its handler answered with ${given}. It must answer with ${expected}.`);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}

function asBusError(error: unknown): BusError {
  return error instanceof BusError ? error : handlerFailed(error);
}

/** Most handlers use neither `signal` nor `progress`, so both are made on demand. */
class HandlerContext implements Context {
  readonly sender: Peer;
  readonly #caller: Caller;
  readonly #run: Run;

  constructor(caller: Caller, run: Run) {
    this.sender = caller.sender;
    this.#caller = caller;
    this.#run = run;
  }

  get signal(): AbortSignal {
    return this.#run.signal;
  }

  get progress(): Context["progress"] {
    return (fraction, note) => this.#caller.progress(fraction, note);
  }
}

export class Run {
  readonly #caller: Caller;
  readonly #registration: Registration;
  #controller: AbortController | undefined;
  #cancelled = false;
  #wake: (() => void) | undefined;

  constructor(caller: Caller, registration: Registration) {
    this.#caller = caller;
    this.#registration = registration;
  }

  get signal(): AbortSignal {
    this.#controller ??= newController();
    if (this.#cancelled) this.#controller.abort();
    return this.#controller.signal;
  }

  start(payload: Payload, middleware: Callbacks<Middleware>): void {
    const { type, handler, definition } = this.#registration;
    const { streams } = definition;
    let message: AnyMessage;
    try {
      if (streams !== this.#caller.streams) {
        const answer = streams ? "a stream" : "one reply";
        throw new BusError("invalid", `Its handler answers with ${answer}. Give the class one contract on both sides.`);
      }
      message = payload.open(type, false, definition);
    } catch (error) {
      return this.#caller.fail(error as BusError);
    }

    const context = new HandlerContext(this.#caller, this);
    let result: unknown;
    try {
      const layers = middleware.entries;
      result = layers.length > 0 ? runThrough(layers, 0, handler, message, context) : handler(message, context);
      if (isThenable(result)) {
        return void Promise.resolve(result).then(
          (value) => this.#finish(value),
          (thrown: unknown) => this.#throw(thrown),
        );
      }
    } catch (thrown) {
      return this.#throw(thrown);
    }
    this.#finish(result);
  }

  cancel(): void {
    this.#cancelled = true;
    this.#controller?.abort();
    this.wake();
  }

  /** The reader has made room. */
  wake(): void {
    this.#wake?.();
  }

  #finish(result: unknown): void {
    if (this.#caller.streams) return void this.#pump(result);
    let payload: Payload | undefined;
    try {
      const answered = this.#registration.definition.answers().classes.length > 0;
      if (answered && !this.#cancelled) payload = this.#encodeAnswer(result);
    } catch (error) {
      return this.#caller.fail(asBusError(error));
    }
    this.#caller.answer("reply", payload);
  }

  #throw(thrown: unknown): void {
    let outcome: Payload | BusError;
    try {
      // A contract that is given as a function may throw here, and so may a look at what was thrown.
      const declared = placeIn(this.#registration.definition.failures(), definitionIn(thrown)?.name) >= 0;
      outcome = declared ? encode(thrown as AnyMessage) : handlerFailed(thrown);
    } catch (error) {
      outcome = asBusError(error);
    }
    if (outcome instanceof BusError) this.#caller.fail(outcome);
    else this.#caller.answer("failure", outcome);
  }

  #encodeAnswer(value: unknown): Payload {
    const listed = this.#registration.definition.answers();
    const { classes } = listed;
    if (listed.plain) return encode(new classes[0]!({ value }), listed.definitions[0]);
    const own = definitionIn(value);
    if (placeIn(listed, own?.name) >= 0) return encode(value as AnyMessage, own);
    throw wrongAnswer(value, `new ${classes.map((type) => type.messageName).join("(...) or new ")}(...)`, this.#caller);
  }

  async #pump(items: unknown): Promise<void> {
    const caller = this.#caller;
    const boxed = Object(items) as object;
    if (!(Symbol.asyncIterator in boxed || Symbol.iterator in boxed))
      return caller.fail(wrongAnswer(items, "a generator", caller));
    let fault: BusError | undefined;
    /** Returns whether to go on, or a promise of that when the reader has no room. */
    const give = (item: unknown): boolean | Promise<boolean> => {
      try {
        if (!this.#cancelled) caller.answer("item", this.#encodeAnswer(item));
      } catch (error) {
        fault = asBusError(error);
      }
      return !fault && !this.#cancelled && (caller.credit > 0 || this.#waitForRoom());
    };
    try {
      if (Symbol.asyncIterator in boxed) {
        for await (const item of items as AsyncIterable<unknown>) {
          const goesOn = give(item);
          if (goesOn !== true && !(await goesOn)) break;
        }
      } else {
        // `for await` would take it too, at three microtasks for each item.
        for (const item of items as Iterable<unknown>) {
          const goesOn = give(isThenable(item) ? await item : item);
          if (goesOn !== true && !(await goesOn)) break;
        }
      }
    } catch (thrown) {
      return this.#throw(thrown);
    }
    if (fault) caller.fail(fault);
    else caller.answer("end");
  }

  async #waitForRoom(): Promise<boolean> {
    while (this.#caller.credit <= 0 && !this.#cancelled) await new Promise<void>((resolve) => (this.#wake = resolve));
    return !this.#cancelled;
  }
}

async function runThrough(
  layers: Callbacks<Middleware>["entries"],
  depth: number,
  handler: Registration["handler"],
  message: AnyMessage,
  context: Context,
): Promise<unknown> {
  const layer = layers[depth];
  if (!layer) return handler(message, context);
  return layer.callback(message, context, () => runThrough(layers, depth + 1, handler, message, context));
}
