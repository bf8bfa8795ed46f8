// One request or stream on one bus, whether it was made here or came in on a link. This is the side that faces the
// handler: finding one, sending, cancelling. A subclass is the side that faces the caller.
//
// A call ends twice. It is `settled` when its caller has an outcome, and released when no handler or queue holds it.
// A pool needs the difference: an aborted job keeps its worker until the handler really ends.
import { BusError } from "../errors.js";
import type { Session } from "../link/session.js";
import type { Peer } from "../message/context.js";
import type { Payload } from "../message/codec/payload.js";
import { MAX_CREDIT, VERSION, type AnswerKind, type Cancel, type Pull, type Request } from "../wire/packets.js";
import type { Job, JobQueue, Seat } from "../wire/transport.js";
import { attempt } from "./callbacks.js";
import { address, loadOf, mayTake } from "./choice.js";
import type { Core, Waiter } from "./core.js";
import { inRequest } from "./faults.js";
import { Run, type Caller } from "./handlers.js";
import { relayed, type Source } from "./peers.js";
import { compare, matches, type Route, type Target } from "./routes.js";
import type { Traffic } from "./types.js";
import { deadEnd, noHandler, Wait } from "./wait.js";

/** The calls that were sent to one neighbour, by their ids on its link. Only that neighbour can answer them. */
export class Sent extends Map<number, Call> {
  lastId = 0;
}

export interface Dispatcher extends Core {
  readonly sent: Map<Session, Sent>;
}

export abstract class Call implements Caller, Job, Waiter {
  readonly id: number;
  readonly name: string;
  readonly streams: boolean;
  credit: number;
  settled = false;

  protected readonly core: Dispatcher;
  protected wantsProgress = false;
  readonly #source: Source | undefined;
  #target: Target | undefined;
  #payload: Payload | undefined;
  #wait: Wait | undefined;
  #queue: JobQueue | undefined;
  #route: Route | undefined;
  #sent: Sent | undefined;
  #sentAs = 0;
  #run: Run | undefined;
  #released = false;

  /** `credit` is 0 for a request with one reply. */
  constructor(core: Dispatcher, name: string, credit: number, source?: Source) {
    this.core = core;
    this.id = ++core.lastCallId;
    this.name = name;
    this.streams = credit > 0;
    this.credit = credit;
    this.#source = source;
  }

  /** Gives the caller an answer. May throw a `BusError`, which then becomes the outcome. */
  protected abstract deliver(kind: AnswerKind, payload: Payload | undefined): void;
  protected abstract deliverProgress(fraction: number, note: string | undefined): void;
  protected abstract reject(reason: unknown): void;
  protected onRelease(): void {}

  get sender(): Peer {
    return this.#source?.sender ?? this.core.peers.self;
  }

  /** The handler is this bus's own. */
  protected get answeredHere(): boolean {
    return !this.#route?.session;
  }

  start(payload: Payload, target: Target | undefined): void {
    this.#payload = payload;
    this.#target = target;
    this.dispatch();
  }

  dispatch(): void {
    const { core } = this;
    if (this.#released) return;
    const deferred = !this.#source || !!this.#wait || !!this.#queue;
    this.#queue = undefined;
    let best: Route | undefined;
    let forLinks = false;
    for (const route of core.closed ? [] : core.table.find("handles", this.name, this.#target)) {
      if (!mayTake(route, this.#target, this.#source)) continue;
      if (route.connecting) forLinks = true;
      else if (!best || (compare(route, best) || loadOf(route, core.sent) - loadOf(best, core.sent)) < 0) best = route;
    }
    if (best?.session && !best.session.verify()) {
      // Its end has changed the routes, and with them perhaps dispatched this call already.
      if (!this.#route && !this.#queue) this.dispatch();
      return;
    }
    try {
      if (!best) return this.#keepWaiting(forLinks);
      this.#stopWaiting();
      const queue = best.link?.queue;
      if (!best.session) this.#runHere(best, deferred);
      else if (!queue) this.#send(best);
      else {
        (this.#queue = queue).add(this);
        if (this.#payload) this.#payload = this.#payload.snapshot();
      }
    } catch (error) {
      this.fail(error as BusError);
    }
  }

  review(touched: readonly Route[]): void {
    const concerning = touched.filter((route) => matches(route, "handles", this.name, this.#target));
    if (!this.#wait || (concerning.length === 0 && !this.#target?.id && !this.#target?.link)) return;
    this.#wait.failure = concerning.find((route) => route.failure)?.failure;
    this.dispatch();
  }

  canRunAt(seat: Seat): boolean {
    return !!this.#routeAt(seat);
  }

  runAt(seat: Seat): void {
    try {
      this.#send(this.#routeAt(seat)!);
    } catch (error) {
      this.fail(error as BusError);
    }
  }

  answer(kind: AnswerKind, payload?: Payload): void {
    const last = kind !== "item";
    if (!this.settled) {
      this.#observe("in", kind, payload);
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
    this.deliverProgress(fraction, note);
  }

  /** The handler's side has ended with an error. */
  fail(error: BusError): void {
    if (!this.settled) {
      this.settled = true;
      const explained = this.#explain(error);
      if (this.#route) this.#observe("in", "error", undefined, explained);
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
    if (this.#run) return this.#run.cancel();
    if (!this.#sentAs) return this.#release();
    this.#tell({ postbus: VERSION, kind: "cancel", id: this.#sentAs });
    this.#queue?.abort(this);
    // A relayed call counts until its handler ends, or cancelling would let a stranger start any number of them.
    if (!this.#queue && (this.sender.origin === undefined || this.#route!.link!.guarded)) this.#release();
  }

  /** The reader has room for more items. */
  pull(count: number): void {
    const credit = Math.min(count, MAX_CREDIT - this.credit);
    if (this.settled || credit <= 0) return;
    this.credit += credit;
    if (this.#sentAs) this.#tell({ postbus: VERSION, kind: "pull", id: this.#sentAs, credit });
    else this.#run?.wake();
  }

  /** Where the call is, for an error. */
  protected whereabouts(): string {
    if (this.#route) return `"${this.#route.name}" has it`;
    return this.#queue ? "it is in a pool's queue" : "no handler has been found yet";
  }

  #explain(error: BusError): BusError {
    if (!this.#source) return inRequest(error, this.name, this.#route?.name ?? this.#target?.name);
    // Which of this bus's other links would refuse it is none of the caller's business.
    if (error.code !== "forbidden" || !this.#payload) return error;
    return new BusError("no-handler", `No link of "${this.core.name}" lets it out. Add it to allow.outgoing there.`);
  }

  #routeAt(seat: Seat): Route | undefined {
    const routes = this.core.table.find("handles", this.name, this.#target);
    return routes.find(
      (route) => route.seat === seat && !route.connecting && mayTake(route, this.#target, this.#source),
    );
  }

  #keepWaiting(forLinks: boolean): void {
    const { core, name } = this;
    const error = (!forLinks && this.#wait?.failure) || deadEnd(core, name, this.#target);
    if (error) throw error;
    this.#payload = this.#payload!.snapshot();
    this.#wait ??= new Wait(core, () => this.fail(noHandler(core, name, this.#target)));
    this.#wait.update(forLinks);
    core.waiting.add(this);
  }

  #stopWaiting(): void {
    if (!this.#wait) return;
    this.#wait.stop();
    this.#wait = undefined;
    this.core.waiting.delete(this);
  }

  /** A handler never runs inside the app's own call of `request` or `handle`, which `deferred` says this may be. */
  #runHere(route: Route, deferred: boolean): void {
    const { core } = this;
    this.#route = route;
    this.#observe("out", "request", this.#payload);
    if (!deferred) return this.#startRun();
    this.#payload = this.#payload!.snapshot();
    core.ownCalls.add(this);
    queueMicrotask(() => this.#startRun());
  }

  #startRun(): void {
    const registration = this.core.handlers.get(this.name);
    if (this.#released) return;
    if (!registration) {
      this.#route = undefined;
      this.core.ownCalls.delete(this);
      return this.dispatch();
    }
    const payload = this.#payload!;
    this.#payload = undefined;
    this.#run = new Run(this, registration);
    this.#run.start(payload, this.core.middleware);
  }

  #send(route: Route): void {
    const { core } = this;
    const session = route.session!;
    const { guarded, limits, driver } = session.link;
    const sent = core.sent.get(session)!;
    const payload = this.#payload;
    if (guarded && sent.size >= limits.pending) {
      throw new BusError("overloaded", `Too many requests to ${driver.label} are unanswered: see limits.pending.`);
    }
    const packet: Request = { postbus: VERSION, kind: "request", id: ++sent.lastId };
    if (this.#source) Object.assign(packet, relayed(this.#source));
    if (this.streams) packet.credit = this.credit;
    if (this.wantsProgress) packet.progress = true;
    address(packet, route, this.#target);
    this.#route = route;
    this.#payload = undefined;
    this.#sent = sent;
    sent.set((this.#sentAs = packet.id), this);
    core.send(session, packet, this.name, payload);
    this.#observe("out", "request", payload);
  }

  #tell(packet: Cancel | Pull): void {
    attempt(this.core.report, () => this.core.send(this.#route!.session!, packet));
  }

  #release(): void {
    if (this.#released) return;
    this.#released = true;
    this.#payload = undefined;
    this.#stopWaiting();
    if (this.#sent) this.#sent.delete(this.#sentAs);
    else if (this.core.ownCalls.size > 0) this.core.ownCalls.delete(this);
    this.onRelease();
    this.#queue?.remove(this);
  }

  /** What happens here to a call that came in on a link is seen on that link, and need not be seen twice. */
  #observe(direction: Traffic["direction"], kind: Traffic["kind"], payload?: Payload, error?: BusError): void {
    const link = this.#route?.link ?? this.#target?.link;
    if (link || !this.#source) this.core.observe(direction, kind, this, link, payload, error);
  }
}
