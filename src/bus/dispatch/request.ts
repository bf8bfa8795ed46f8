// The calls that this bus makes itself, and `bus.request`.
import { BusError } from "../../errors.js";
import { encode } from "../../message/codec/encode.js";
import type { Payload } from "../../message/codec/payload.js";
import { definitionOfMessage, placeIn, type Definition } from "../../message/definition.js";
import { classIn } from "../../message/envelope-name.js";
import type { AnyMessage } from "../../message/types.js";
import type { AnswerKind } from "../../wire/packets.js";
import { cancel, checkDuration, hasTimers, later, type Timer } from "../../wire/timer.js";
import { targetOf } from "../common/addresses.js";
import { attempt } from "../common/callbacks.js";
import type { RequestOptions, StreamOptions } from "../types.js";
import { Call } from "./call.js";
import { unwatch, watch } from "./signals.js";
import { originHere, rejection } from "./stacks.js";
import type { Dispatching } from "./state.js";

/** Adds what `request` and `stream` share: the signal, the timeout, and the reading of answers. */
export abstract class OwnCall extends Call {
  protected signal: AbortSignal | undefined;
  readonly #definition: Definition;
  #timeout: number | undefined;
  #timer: Timer;

  constructor(bus: Dispatching, message: AnyMessage, credit: number) {
    const definition = definitionOfMessage(message);
    if (definition.streams !== credit > 0) {
      const remedy = credit ? "one reply: use bus.request()" : "a stream: use bus.stream()";
      throw new TypeError(`${definition.name} is answered with ${remedy}.`);
    }
    super(bus, definition.name, credit);
    this.#definition = definition;
  }

  /** Throws only before anything has started. */
  send(message: AnyMessage, options: StreamOptions | undefined): void {
    if (!options) return this.start(encode(message, this.#definition), undefined);
    const { to, signal, timeout, priority = 0 } = options;
    const target = targetOf(to);
    if (timeout !== undefined) checkDuration("timeout", timeout);
    if (timeout! < Infinity && !hasTimers()) throw new TypeError("timeout needs timers, and this scope has none.");
    if (!Number.isFinite(priority)) throw new TypeError("priority must be a finite number.");
    // React Native's signals have no `throwIfAborted`.
    if (signal?.aborted) throw signal.reason;
    const payload = encode(message, this.#definition);
    if (signal) watch(signal, this);
    this.signal = signal;
    this.priority = priority;
    this.#timeout = timeout;
    if (!this.streams) this.startTimer();
    this.start(payload, target);
  }

  protected startTimer(): void {
    const timeout = this.#timeout;
    if (timeout === undefined) return;
    this.#timer ??= later(() => {
      const message = `${this.name} got no answer in ${timeout} ms; ${this.whereabouts()}. Raise timeout if it needs longer.`;
      this.abort(new BusError("timeout", message));
    }, timeout);
  }

  protected stopTimer(): void {
    if (this.#timer === undefined) return;
    cancel(this.#timer);
    this.#timer = undefined;
  }

  protected finish(): void {
    this.stopTimer();
    if (this.signal) unwatch(this.signal, this);
  }

  protected read(kind: AnswerKind, payload: Payload | undefined): unknown {
    if (kind !== "failure" && (kind !== "reply") !== this.streams) {
      throw new BusError("invalid", `Its handler sent "${kind}". Give the class one contract on both sides.`);
    }
    const listed = kind === "failure" ? this.#definition.failures() : this.#definition.answers();
    const { classes, definitions, plain } = listed;
    if (kind === "end" || (kind === "reply" && classes.length === 0)) return undefined;
    const at = placeIn(listed, payload?.name);
    const type = at < 0 ? classIn(payload?.envelope, classes) : classes[at]!;
    const answer = payload!.snapshot().open(type, false, definitions[at]);
    return plain ? (answer as { value?: unknown }).value : answer;
  }
}

class RequestCall extends OwnCall {
  readonly #resolve: (reply: unknown) => void;
  readonly #onProgress: RequestOptions["onProgress"];
  readonly #origin = originHere();

  constructor(
    bus: Dispatching,
    message: AnyMessage,
    onProgress: RequestOptions["onProgress"],
    resolve: (reply: unknown) => void,
  ) {
    super(bus, message, 0);
    this.#resolve = resolve;
    this.#onProgress = onProgress;
    this.wantsProgress = !!onProgress;
  }

  protected deliver(kind: AnswerKind, payload: Payload | undefined): void {
    const answer = this.read(kind, payload);
    this.finish();
    this.#resolve(kind === "failure" ? rejection(answer, this.signal, this.#origin) : answer);
  }

  protected override deliverProgress(fraction: number, note: string | undefined): void {
    attempt(this.bus.report, () => this.#onProgress?.(fraction, note));
  }

  protected reject(reason: unknown): void {
    this.finish();
    this.#resolve(rejection(reason, this.signal, this.#origin));
  }
}

export function request(bus: Dispatching, message: AnyMessage, options?: RequestOptions): Promise<unknown> {
  return new Promise((resolve) => new RequestCall(bus, message, options?.onProgress, resolve).send(message, options));
}
