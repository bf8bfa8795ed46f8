// One session, as the bus sees it: the calls under way on it in both directions, and where each of its packets goes.
import type { BusError } from "../errors.js";
import { admit } from "../link/admit.js";
import type { Payload } from "../message/codec/payload.js";
import type { Session } from "../link/session.js";
import { countOf } from "../wire/fields.js";
import type { Answer, BusPacket, Progress, Request } from "../wire/packets.js";
import { Sent, type Dispatcher } from "./call.js";
import { fromErrorPacket } from "./faults.js";
import { Offers } from "./offers.js";
import { ServedCall } from "./served.js";

export class Neighbour {
  readonly offers: Offers;
  readonly #core: Dispatcher;
  readonly #session: Session;
  readonly #sent = new Sent();
  readonly #served = new Map<number, ServedCall>();

  constructor(core: Dispatcher, session: Session) {
    this.offers = new Offers(session, core.table, core.id);
    this.#core = core;
    this.#session = session;
    core.sent.set(session, this.#sent);
  }

  /** Takes the packets that belong to calls. A kind that it does not know is a later release's, and is ignored. */
  receive(packet: BusPacket, arrival: Payload): void {
    switch (packet.kind) {
      case "request":
        return this.#serve(packet, arrival);
      case "reply":
      case "item":
      case "end":
      case "failure":
        return this.#answer(packet, arrival);
      case "error":
        return this.#sent.get(packet.id)?.fail(arrival.fault ?? fromErrorPacket(packet, this.#session.link.guarded));
      case "progress":
        return this.#progress(packet);
      case "cancel":
        return this.#served.get(packet.id)?.cancel();
      case "pull":
        return this.#served.get(packet.id)?.pull(countOf(packet.credit));
    }
  }

  part(error: BusError): void {
    this.#core.sent.delete(this.#session);
    for (const call of this.#served.values()) call.cancel();
    for (const call of this.#sent.values()) call.fail(error);
  }

  #serve(packet: Request, arrival: Payload): void {
    if (typeof packet.id !== "number" || (this.#served.size > 0 && this.#served.has(packet.id))) {
      throw new TypeError("a request needs a number as its id, and one that is not in use");
    }
    new ServedCall(this.#core, this.#session, this.#served, packet, arrival).accept(packet, arrival);
  }

  #progress({ id, fraction, note }: Progress): void {
    const { guarded, limits } = this.#session.link;
    const fits = typeof note === "string" && !(guarded && note.length > limits.bytes);
    if (typeof fraction === "number") this.#sent.get(id)?.progress(fraction, fits ? note : undefined);
  }

  #answer(packet: Answer, arrival: Payload): void {
    const call = this.#sent.get(packet.id);
    if (!call) return;
    const empty =
      call.settled ||
      packet.kind === "end" ||
      (packet.kind === "reply" && arrival.name === undefined && !arrival.fields);
    try {
      if (!empty) admit(this.#session.link, packet, arrival, call.name);
    } catch (error) {
      return packet.kind === "item" ? call.refuseItem(error as BusError) : call.fail(error as BusError);
    }
    call.answer(packet.kind, empty ? undefined : arrival);
  }
}
