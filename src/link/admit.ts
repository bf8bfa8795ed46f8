import { BusError } from "../errors.js";
import { tooLarge } from "../limits.js";
import { BYTES_PER_VALUE, type Payload } from "../message/codec/payload.js";
import { listOf } from "../wire/fields.js";
import { isSentUnasked, SMALL, type BusPacket } from "../wire/packets.js";
import { allows } from "./lists.js";
import type { LinkTerms } from "./terms.js";

/**
 * Lets a payload in, past its link's list and limits, or throws a `BusError`. `name` is the class of the request or
 * event that the packet is, or answers.
 */
export function admit(link: LinkTerms, packet: BusPacket, arrival: Payload, name: string): void {
  if (arrival.fault) throw arrival.fault;
  if (link.guarded) guard(link, packet, arrival, name);
}

function guard(link: LinkTerms, packet: BusPacket, arrival: Payload, name: string): void {
  const { incoming, outgoing, driver, limits } = link;
  const unasked = isSentUnasked(packet);
  if (unasked && !allows(incoming, name)) {
    throw new BusError("forbidden", `${name} may not come in on this link. Add it to the receiver's allow.incoming.`);
  }
  const { values, bytes, opaque, movable, passed } = arrival.measure(limits);
  if (passed) throw tooLarge(unasked ? name : `The answer to ${name}`, passed, limits);
  // A buffer may be detached by the time that a batch leaves, which would fail every message in the batch.
  arrival.size = values + Math.floor(bytes / BYTES_PER_VALUE) + (movable ? SMALL : 0);
  // Only what was measured is moved on.
  arrival.transfer &&=
    movable && (listOf(arrival.transfer, movable.size).filter((each) => movable.delete(each)) as object[]);
  arrival.opaque ||= opaque || !!arrival.transfer;
  if (driver.text) {
    const type = (unasked ? incoming : outgoing)?.get(name);
    arrival.fields = driver.text.restore(packet, type, limits)[arrival.name!];
  }
}
