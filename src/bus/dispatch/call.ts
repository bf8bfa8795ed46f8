// One request or stream on one bus, whether it was made here or came in on a link. This is the side that faces the
// handler: running or sending, cancelling. A subclass is the side that faces the caller.
//
// A call ends twice. It is `settled` when its caller has an outcome, and released when no handler or queue holds it.
// A pool needs the difference: an aborted job keeps its worker until the handler really ends.
import { BusError } from "../../errors.js";
import type { Payload } from "../../message/codec/payload.js";
import type { Peer } from "../../message/context.js";
import { soon } from "../../message/platform.js";
import { MAX_CREDIT, VERSION, type AnswerKind, type Cancel, type Pull, type Request } from "../../wire/packets.js";
import type { Job, JobQueue, Seat } from "../../wire/transport.js";
import type { Source, Target } from "../common/addresses.js";
import { attempt } from "../common/callbacks.js";
import { called, explain } from "../common/failures.js";
import type { RoutedCall, Way } from "../halves.js";
import type { Traffic } from "../types.js";
import { Run, type Caller } from "./handler-run.js";
import type { SentCalls } from "./sent-calls.js";
import type { Dispatching } from "./state.js";

export abstract class Call implements Caller, Job, RoutedCall {
  declare readonly id: number;
  declare readonly name: string;
  declare readonly streams: boolean;
  declare readonly source: Source | undefined;
  declare credit: number;
  target: Target | undefined;
  priority: number | undefined;
  waiting: RoutedCall["waiting"];
  place: unknown;
  /** Its id on the link that it was sent on. */
  sentAs = 0;
  settled = false;

  declare protected readonly bus: Dispatching;
  protected wantsProgress = false;
  protected run: Run | undefined;
  #payload: Payload | undefined;
  #queue: JobQueue | undefined;
  #way: Way | undefined;
  #released = false;

  /** `credit` is 0 for a request with one reply. */
  constructor(bus: Dispatching, name: string, credit: number, source?: Source) {
    this.bus = bus;
    this.id = ++bus.lastCallId;
    this.name = name;
    this.streams = credit > 0;
    this.credit = credit;
    this.source = source;
  }

  /** Gives the caller an answer. May throw a `BusError`, which then becomes the outcome. */
  protected abstract deliver(kind: AnswerKind, payload: Payload | undefined): void;
  protected deliverProgress?(fraction: number, note: string | undefined): void;
  protected abstract reject(reason: unknown): void;
  protected onRelease?(): void;

  get sender(): Peer {
    return this.source?.sender ?? this.bus.self;
  }

  /** The handler is this bus's own. */
  protected get answeredHere(): boolean {
    return !this.#way?.session;
  }

  start(payload: Payload, target: Target | undefined): void {
    this.#payload = payload;
    this.target = target;
    this.dispatch();
  }

  dispatch(): void {
    if (this.#released) return;
    const { router } = this.bus;
    const deferred = !this.source || !!this.waiting || !!this.#queue;
    this.#queue = undefined;
    const way = router.choose(this);
    if (way?.session && !way.session.verify()) {
      // Its end has changed the routes, and with them perhaps dispatched this call already.
      if (!this.#way && !this.#queue) this.dispatch();
      return;
    }
    try {
      if (way) {
        this.waiting?.stop();
        if (!way.session) return this.#runHere(way, deferred);
        this.#queue = way.link!.queue;
        if (!this.#queue) return this.#send(way);
        this.#queue.add(this);
      } else router.wait(this);
      this.#payload &&= this.#payload.snapshot();
    } catch (error) {
      this.fail(error as BusError);
    }
  }

  wayTo(seat: Seat): Way | undefined {
    return seat.closing ? undefined : this.bus.router.choose(this, seat);
  }

  runBy(way: Way): void {
    try {
      this.#send(way);
    } catch (error) {
      this.fail(error as BusError);
    }
  }

  answer(kind: AnswerKind, payload?: Payload): void {
    const last = kind !== "item";
    if (!this.settled) {
      this.#observe("in", kind, payload);
      // The worker can start its next job while this answer is read.
      if (last && this.#queue) this.#vacate();
      try {
        if (!last && --this.credit < 0)
          throw new BusError("overloaded", "Its handler sent more items than were asked for.");
        this.deliver(kind, payload);
        if (last) this.settled = true;
      } catch (error) {
        if (last) this.fail(error as BusError);
        else this.refuseItem(error as BusError);
      }
    }
    if (last) this.#release();
  }

  /** Fails a stream whose handler is still running. */
  refuseItem(error: BusError): void {
    this.abort(this.#explain(error));
  }

  progress(fraction: number, note?: string): void {
    if (this.settled || !this.wantsProgress) return;
    this.#observe("in", "progress");
    this.deliverProgress!(fraction, note);
  }

  /** The handler's side has ended with an error. */
  fail(error: BusError): void {
    if (!this.settled) {
      this.settled = true;
      const explained = this.#explain(error);
      if (this.#way) this.#observe("in", "error", undefined, explained);
      else this.#observe("out", "request", this.#payload, explained);
      this.reject(explained);
    }
    this.#release();
  }

  /** The caller's side has given up. */
  abort(reason: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.#observe("out", "cancel", undefined, reason instanceof BusError ? reason : undefined);
    this.reject(reason);
    if (this.run) return this.run.cancel();
    if (!this.sentAs) return this.#release();
    this.#tell({ postbus: VERSION, kind: "cancel", id: this.sentAs });
    this.#queue?.abort(this);
    // A relayed call counts until its handler ends, or cancelling would let a stranger start any number of them.
    if (!this.#queue && (this.sender.origin === undefined || this.#way!.link!.guarded)) this.#release();
  }

  /** The reader has room for more items. */
  pull(count: number): void {
    const credit = Math.min(count, MAX_CREDIT - this.credit);
    if (this.settled || credit <= 0) return;
    this.credit += credit;
    if (this.sentAs) this.#tell({ postbus: VERSION, kind: "pull", id: this.sentAs, credit });
    else this.run?.wake();
  }

  /** Where the call is, for an error. */
  protected whereabouts(): string {
    if (this.#way) return `${called(this.#way.name, this.#way.link?.handle)} has it`;
    return this.#queue ? "it is in a pool's queue" : "no handler has been found yet";
  }

  #explain(error: BusError): BusError {
    if (!this.source)
      return explain(error, this.name, called(this.#way?.name ?? this.target?.name, this.#way?.link?.handle));
    // Which of this bus's other links would refuse it is none of the caller's business.
    if (error.code !== "forbidden" || !this.#payload) return error;
    return new BusError("no-handler", `No link of "${this.bus.name}" lets it out. Add it to allow.outgoing there.`);
  }

  /** A handler never runs inside the app's own call of `request` or `handle`, which `deferred` says this may be. */
  #runHere(way: Way, deferred: boolean): void {
    const { bus } = this;
    this.#way = way;
    this.#observe("out", "request", this.#payload);
    if (!deferred) return this.#startRun();
    this.#payload = this.#payload!.snapshot();
    bus.ownCalls.add(this);
    soon(() => this.#startRun());
  }

  #startRun(): void {
    const registration = this.bus.handlers.get(this.name);
    if (this.#released) return;
    if (!registration) {
      this.#way = undefined;
      this.bus.ownCalls.delete(this);
      return this.dispatch();
    }
    const payload = this.#payload!;
    this.#payload = undefined;
    this.run = new Run(this, registration);
    this.run.start(payload, this.bus.middleware);
  }

  #send(way: Way): void {
    const { router } = this.bus;
    const { guarded, limits, driver } = way.link!;
    const sent = way.calls!.sent as SentCalls<Call>;
    const payload = this.#payload;
    if (guarded && sent.size >= limits.pending) {
      throw new BusError("overloaded", `Too many requests to ${driver.label} are unanswered: see limits.pending.`);
    }
    sent.add(this);
    this.#way = way;
    this.#payload = undefined;
    const packet: Request = { postbus: VERSION, kind: "request", id: this.sentAs };
    if (this.streams) packet.credit = this.credit;
    if (this.wantsProgress) packet.progress = true;
    if (this.priority && !way.session!.prefix) packet.priority = this.priority;
    router.address(packet, this, way);
    router.send(way.session!, packet, this.name, payload);
    this.#observe("out", "request", payload);
  }

  #tell(packet: Cancel | Pull): void {
    attempt(this.bus.report, () => this.bus.router.send(this.#way!.session!, packet));
  }

  #release(): void {
    if (this.#released) return;
    this.#released = true;
    this.#payload = undefined;
    this.waiting?.stop();
    this.onRelease?.();
    this.#vacate();
  }

  /** Gives up its id on the link, and its place in a pool. */
  #vacate(): void {
    const queue = this.#queue;
    if (this.sentAs) (this.#way!.calls!.sent as SentCalls<Call>).delete(this);
    else if (this.bus.ownCalls.size > 0) this.bus.ownCalls.delete(this);
    this.sentAs = 0;
    this.#queue = undefined;
    queue?.remove(this);
  }

  /** What happens here to a call that came in on a link is seen on that link, and need not be seen twice. */
  #observe(direction: Traffic["direction"], kind: Traffic["kind"], payload?: Payload, error?: BusError): void {
    const link = this.#way?.link ?? this.target?.link;
    if (link || !this.source) this.bus.observe(direction, kind, this, link, payload, error);
  }
}
