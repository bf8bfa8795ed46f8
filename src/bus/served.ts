// A call that came in on a link. Whether this bus answers it or relays it, the answers go back the way it came.
import { BusError } from "../errors.js";
import { admit } from "../link/admit.js";
import type { Session } from "../link/session.js";
import type { Payload } from "../message/codec/payload.js";
import { countOf, wordOf } from "../wire/fields.js";
import { MAX_CREDIT, VERSION, type AnswerKind, type BusPacket, type Progress, type Request } from "../wire/packets.js";
import { Call, type Dispatcher } from "./call.js";
import { attempt } from "./callbacks.js";
import { inRequest, toErrorPacket } from "./faults.js";
import type { Target } from "./routes.js";

export class ServedCall extends Call {
  readonly #session: Session;
  readonly #served: Map<number, ServedCall>;
  readonly #receivedAs: number;
  /** The caller has not been told that the call is over. After a `cancel`, a pool is waiting to hear it. */
  #owesEnd = true;

  /** `served` holds the calls of this session alone, so no peer can cancel another's. */
  constructor(core: Dispatcher, session: Session, served: Map<number, ServedCall>, packet: Request, arrival: Payload) {
    const name = wordOf(arrival.name) ?? "";
    super(core, name, Math.min(countOf(packet.credit), MAX_CREDIT), core.peers.sourceOf(session, packet));
    this.wantsProgress = packet.progress === true;
    this.#session = session;
    this.#served = served;
    this.#receivedAs = packet.id;
    session.link.serving++;
  }

  accept(packet: Request, arrival: Payload): void {
    const { link } = this.#session;
    try {
      if (!this.name) throw new BusError("invalid", "The request has no envelope. Send { ClassName: fields }.");
      if (link.guarded && link.serving > link.limits.pending) {
        throw new BusError("overloaded", "Too many requests are unanswered: see limits.pending. Send fewer at a time.");
      }
      admit(link, packet, arrival, this.name);
    } catch (error) {
      this.core.observe("in", "request", this, link, shown(arrival, error), error as BusError);
      return this.fail(error as BusError);
    }
    this.core.observe("in", "request", this, link, arrival);
    this.start(arrival, targetIn(packet));
    // Most handlers have answered by now, and a map that is filled and emptied for each is costly.
    if (this.settled) return;
    if (this.#session.ended) this.cancel();
    else this.#served.set(this.#receivedAs, this);
  }

  /** The caller has cancelled, or has gone away. */
  cancel(): void {
    if (!this.settled) this.core.observe("in", "cancel", this, this.#session.link);
    this.#forget();
    this.abort(undefined);
  }

  protected deliver(kind: AnswerKind, payload: Payload | undefined): void {
    this.core.send(this.#session, { postbus: VERSION, kind, id: this.#receivedAs }, this.name, payload);
    this.core.observe("out", kind, this, this.#session.link, payload);
    if (kind !== "item") this.#owesEnd = false;
  }

  protected deliverProgress(fraction: number, note: string | undefined): void {
    const packet: Progress = { postbus: VERSION, kind: "progress", id: this.#receivedAs, fraction };
    if (note !== undefined) packet.note = note;
    this.#say(packet);
    this.core.observe("out", "progress", this, this.#session.link);
  }

  protected reject(reason: unknown): void {
    if (!(reason instanceof BusError)) return;
    const guarded = !!this.#session.prefix;
    this.#owesEnd = false;
    if (guarded && reason.code === "handler-failed" && "cause" in reason) {
      this.core.report(inRequest(reason, `${this.name} from "${this.sender.name}"`, undefined));
    }
    this.#say(toErrorPacket(this.#receivedAs, reason, guarded));
    this.core.observe("out", "error", this, this.#session.link, undefined, reason);
  }

  protected override onRelease(): void {
    this.#session.link.serving--;
    this.#forget();
    if (this.#owesEnd) this.#say({ postbus: VERSION, kind: "end", id: this.#receivedAs });
  }

  #forget(): void {
    if (this.#served.size > 0 && this.#served.get(this.#receivedAs) === this) this.#served.delete(this.#receivedAs);
  }

  #say(packet: BusPacket): void {
    attempt(this.core.report, () => this.core.send(this.#session, packet));
  }
}

function targetIn({ to, toName }: Request): Target | undefined {
  if (typeof to === "string") return { id: wordOf(to) ?? "" };
  return typeof toName === "string" ? { name: wordOf(toName) ?? "" } : undefined;
}

/** A refused envelope, for observers; but not one that was lost, or is too large to look at. */
export function shown(arrival: Payload, error: unknown): Payload | undefined {
  return ["too-large", "unserializable"].includes((error as BusError).code) ? undefined : arrival;
}
