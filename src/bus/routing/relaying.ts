// What a message carries from one bus to the next, and where it may still go.
import type { Session } from "../../link/session.js";
import { MAX_HOPS, type Relayed } from "../../wire/packets.js";
import { targetOf, type Source } from "../common/addresses.js";

/** The header fields with which a relay passes a message on. */
export function relayed({ sender, via }: Source): Relayed {
  const { name, origin } = sender;
  const id = targetOf(sender)!.id!;
  return { from: origin === undefined ? { id, name } : { id, name, origin }, via };
}

export function mayVisit(source: Source | undefined, next: Session | undefined): boolean {
  return !source || !next || (source.via.length < MAX_HOPS && !source.via.includes(next.peerId));
}
