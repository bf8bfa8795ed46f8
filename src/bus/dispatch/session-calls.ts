// The calls under way on one session, in both directions, and which of them each packet is for.
import type { BusError } from "../../errors.js";
import { admit } from "../../link/admit.js";
import type { Session } from "../../link/session.js";
import type { Payload } from "../../message/codec/payload.js";
import { countOf, wordOf } from "../../wire/fields.js";
import type { Answer, BusPacket, Progress, Request } from "../../wire/packets.js";
import type { Source } from "../common/addresses.js";
import type { SessionCalls } from "../halves.js";
import type { Call } from "./call.js";
import { DirectCall, isDirect } from "./direct-call.js";
import { fromErrorPacket } from "./error-packets.js";
import { IncomingCall, type Serving } from "./incoming-call.js";
import { SentCalls } from "./sent-calls.js";
import type { Dispatching } from "./state.js";

export function sessionCalls(bus: Dispatching, session: Session): SessionCalls {
  const { link } = session;
  const sent = (session.sent = new SentCalls<Call>());
  const served = new Map<number, IncomingCall>();
  const serving: Serving = { bus, session, served };

  function serve(packet: Request, arrival: Payload, source: Source): void {
    if (typeof packet.id !== "number" || (served.size > 0 && served.has(packet.id))) {
      throw new TypeError("a request needs a number as its id, and one that is not in use");
    }
    const name = wordOf(arrival.name) ?? "";
    const registration = isDirect(serving, packet) && bus.handlers.get(name);
    if (registration) new DirectCall(serving, packet.id, name, source).start(packet, arrival, registration);
    else new IncomingCall(serving, packet, name, source).accept(packet, arrival);
  }

  function receive(packet: BusPacket, arrival: Payload): void {
    switch (packet.kind) {
      case "reply":
      case "item":
      case "end":
      case "failure":
        return answer(packet, arrival);
      case "error":
        return sent.get(packet.id)?.fail(arrival.fault ?? fromErrorPacket(packet, link.guarded));
      case "progress":
        return progress(packet);
      case "cancel":
        return served.get(packet.id)?.cancel();
      case "pull":
        return served.get(packet.id)?.pull(countOf(packet.credit));
    }
  }

  function progress({ id, fraction, note }: Progress): void {
    const { guarded, limits } = link;
    const fits = typeof note === "string" && !(guarded && note.length > limits.bytes);
    if (typeof fraction === "number") sent.get(id)?.progress(fraction, fits ? note : undefined);
  }

  function answer(packet: Answer, arrival: Payload): void {
    const call = sent.get(packet.id);
    if (!call) return;
    const empty =
      call.settled ||
      packet.kind === "end" ||
      (packet.kind === "reply" && arrival.name === undefined && !arrival.fields);
    try {
      if (!empty) admit(link, packet, arrival, call.name);
    } catch (error) {
      return packet.kind === "item" ? call.refuseItem(error as BusError) : call.fail(error as BusError);
    }
    call.answer(packet.kind, empty ? undefined : arrival);
  }

  function end(error: BusError): void {
    for (const call of served.values()) call.cancel();
    for (const call of sent.list()) call.fail(error);
  }

  return { sent, serve, receive, end };
}
