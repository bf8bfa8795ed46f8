// Sending one event to its recipients. The publisher picks them; each relay splits the list among its links.
import { BusError } from "../../errors.js";
import type { Session } from "../../link/session.js";
import type { Payload } from "../../message/codec/payload.js";
import { soon } from "../../message/platform.js";
import { VERSION, type EventPacket } from "../../wire/packets.js";
import type { Source } from "../common/addresses.js";
import { called, explain } from "../common/failures.js";
import { relayed } from "./relaying.js";
import type { Route } from "./route-table.js";
import type { Mesh } from "./state.js";

export interface BusEvent {
  name: string;
  payload: Payload;
  /** Counts a publisher's retained events; 0 for any other. */
  serial: number;
  source?: Source;
}

/**
 * With `keep`, the event stays fit to send again, and the result says whether it is: what cannot be copied is moved
 * after all, if there is just one recipient. Throws `unserializable`; other faults go to `onError`.
 */
export function fanOut(mesh: Mesh, event: BusEvent, routes: readonly Route[], keep: boolean): boolean {
  if (routes.length === 0) return keep;
  const { bus } = mesh;
  const { name, serial, source } = event;
  let shared = keep || routes.length > 1;
  // Copying first also shows that every recipient can have it, before any does.
  if (shared && (event.payload.transfer || event.payload.borrowed)) {
    try {
      event.payload = event.payload.clone(false);
    } catch (error) {
      if (routes.length > 1 || !event.payload.transfer) throw error;
      shared = keep = false;
    }
  }

  const { payload } = event;
  const recipients = new Map<Session, string[]>();
  let isForUs = false;
  for (const { id, session } of routes) {
    if (!session) isForUs = true;
    else if (recipients.has(session)) recipients.get(session)!.push(id.slice(session.prefix.length));
    else recipients.set(session, [id.slice(session.prefix.length)]);
  }

  for (const [session, to] of recipients) {
    const packet: EventPacket = { postbus: VERSION, kind: "event" };
    if (source) Object.assign(packet, relayed(source));
    if (serial) packet.serial = serial;
    if (to.length > 1 || to[0] !== session.peerId) packet.to = to;
    try {
      mesh.send(session, packet, name, payload);
      bus.observe("out", "event", event, session.link, payload);
    } catch (error) {
      bus.observe("out", "event", event, session.link, undefined, error as BusError);
      if (!shared && error instanceof BusError && error.code === "unserializable") throw error;
      bus.report(explain(error as BusError, `The event ${name}`, called(session.peerName, session.link.handle)));
    }
  }

  if (isForUs) {
    const ours = shared || payload.borrowed ? payload.clone(!shared) : payload;
    if (source) bus.hear(name, ours, source.sender, serial);
    else {
      bus.observe("out", "event", event, undefined, ours);
      soon(() => bus.hear(name, ours, bus.self, serial));
    }
  }
  return keep;
}
