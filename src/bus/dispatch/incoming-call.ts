// A call that came in on a link. Whether this bus answers it or relays it, the answers go back the way it came.
import { BusError } from "../../errors.js";
import { admit } from "../../link/admit.js";
import type { Session } from "../../link/session.js";
import type { Payload } from "../../message/codec/payload.js";
import { countOf, wordOf } from "../../wire/fields.js";
import {
  MAX_CREDIT,
  VERSION,
  type AnswerKind,
  type BusPacket,
  type Progress,
  type Request,
} from "../../wire/packets.js";
import type { Source, Target } from "../common/addresses.js";
import { attempt } from "../common/callbacks.js";
import { called, explain, shown } from "../common/failures.js";
import type { Traffic } from "../types.js";
import { Call } from "./call.js";
import { toErrorPacket } from "./error-packets.js";
import type { Run } from "./handler-run.js";
import type { Dispatching } from "./state.js";

/** What the requests that come in on one session share. */
export interface Serving {
  readonly bus: Dispatching;
  readonly session: Session;
  /** The calls of this session alone, so that no peer can cancel another's. */
  readonly served: Map<number, IncomingCall>;
}

export class IncomingCall extends Call {
  declare readonly source: Source;
  readonly #served: Map<number, IncomingCall>;
  readonly #receivedAs: number;
  /** The caller has not been told that the call is over. After a `cancel`, a pool is waiting to hear it. */
  #owesEnd = true;

  constructor(
    { bus, served }: Serving,
    packet: Pick<Request, "id" | "credit" | "progress">,
    name: string,
    source: Source,
  ) {
    super(bus, name, Math.min(countOf(packet.credit), MAX_CREDIT), source);
    this.wantsProgress = packet.progress === true;
    this.#served = served;
    this.#receivedAs = packet.id;
    source.session.link.serving++;
  }

  accept(packet: Request, arrival: Payload): void {
    const { link } = this.source.session;
    try {
      if (!this.name) throw new BusError("invalid", "The request has no envelope. Send { ClassName: fields }.");
      if (link.guarded && link.serving > link.limits.pending) {
        throw new BusError("overloaded", "Too many requests are unanswered: see limits.pending. Send fewer at a time.");
      }
      admit(link, packet, arrival, this.name);
    } catch (error) {
      this.#observe("in", "request", shown(arrival, error), error as BusError);
      return this.fail(error as BusError);
    }
    this.#observe("in", "request", arrival);
    // A stranger must not get ahead of the app's own jobs.
    if (!link.guarded && Number.isFinite(packet.priority)) this.priority = packet.priority;
    this.start(arrival, targetIn(packet));
    this.#list();
  }

  /** Takes over a run that a `DirectCall` has started. */
  follow(run: Run): void {
    this.run = run;
    this.#list();
  }

  /** The caller has cancelled, or has gone away. */
  cancel(): void {
    if (!this.settled) this.#observe("in", "cancel");
    this.#forget();
    this.abort(undefined);
  }

  protected deliver(kind: AnswerKind, payload: Payload | undefined): void {
    this.bus.router.send(this.source.session, { postbus: VERSION, kind, id: this.#receivedAs }, this.name, payload);
    this.#observe("out", kind, payload);
    if (kind !== "item") this.#owesEnd = false;
  }

  protected override deliverProgress(fraction: number, note: string | undefined): void {
    const packet: Progress = { postbus: VERSION, kind: "progress", id: this.#receivedAs, fraction };
    if (note !== undefined) packet.note = note;
    this.#say(packet);
    this.#observe("out", "progress");
  }

  protected reject(reason: unknown): void {
    if (!(reason instanceof BusError)) return;
    const guarded = !!this.source.session.prefix;
    this.#owesEnd = false;
    if (guarded && reason.code === "handler-failed" && "cause" in reason) {
      this.bus.report(explain(reason, `${this.name} from ${called(this.sender.name, this.sender.link)}`));
    }
    this.#say(toErrorPacket(this.#receivedAs, reason, guarded));
    this.#observe("out", "error", undefined, reason);
  }

  protected override onRelease(): void {
    this.source.session.link.serving--;
    this.#forget();
    if (this.#owesEnd) this.#say({ postbus: VERSION, kind: "end", id: this.#receivedAs });
  }

  /** Lets the caller reach it, unless it has been answered already. */
  #list(): void {
    if (this.settled) return;
    if (this.source.session.ended) this.cancel();
    else this.#served.set(this.#receivedAs, this);
  }

  #forget(): void {
    if (this.#served.size > 0 && this.#served.get(this.#receivedAs) === this) this.#served.delete(this.#receivedAs);
  }

  #observe(direction: Traffic["direction"], kind: Traffic["kind"], payload?: Payload, error?: BusError): void {
    this.bus.observe(direction, kind, this, this.source.session.link, payload, error);
  }

  #say(packet: BusPacket): void {
    attempt(this.bus.report, () => this.bus.router.send(this.source.session, packet));
  }
}

function targetIn({ to, toName }: Request): Target | undefined {
  if (typeof to === "string") return { id: wordOf(to) ?? "" };
  return typeof toName === "string" ? { name: wordOf(toName) ?? "" } : undefined;
}
