// Events: publishing them, retaining them, and taking them in from links.
import { BusError } from "../../errors.js";
import { admit } from "../../link/admit.js";
import { encode } from "../../message/codec/encode.js";
import type { Payload } from "../../message/codec/payload.js";
import { definitionOfMessage } from "../../message/definition.js";
import { envelopeToJSON } from "../../message/json/write.js";
import type { AnyClass, AnyMessage } from "../../message/types.js";
import { countOf, wordOf, wordsOf } from "../../wire/fields.js";
import type { EventPacket } from "../../wire/packets.js";
import { targetOf, type Source } from "../common/addresses.js";
import { attempt } from "../common/callbacks.js";
import { explain, shown } from "../common/failures.js";
import type { Router } from "../halves.js";
import type { PublishOptions } from "../types.js";
import { fanOut, type BusEvent } from "./fan-out.js";
import { PendingEvent } from "./pending-events.js";
import { deadEnd } from "./pending-requests.js";
import { mayVisit } from "./relaying.js";
import type { Changes, Route } from "./route-table.js";
import type { Mesh } from "./state.js";
import { warnOfLists } from "./warnings.js";

export interface Events extends Pick<Router, "publish"> {
  /** Sends retained events to the buses that have new listeners. A listener that has had one already skips it. */
  replay(changes: Changes): void;
  receive(packet: EventPacket, arrival: Payload, source: Source): void;
  clear(): void;
}

function takes(route: Route | undefined, { name, source }: BusEvent): route is Route {
  return !!route?.hears.has(name) && !route.connecting && mayVisit(source, route.session);
}

export function routeEvents(mesh: Mesh): Events {
  const { bus, table } = mesh;
  const retained = new Map<string, { event: BusEvent; pending?: PendingEvent }>();
  /**
   * Others' retained events, by publisher and class, if this bus has a pool. A new worker gets its first job before
   * the publisher has heard of it, so it gets them from here.
   */
  const forPools = new Map<string, Map<string, BusEvent>>();
  let lastSerial = 0;

  function publish(message: AnyMessage, options?: PublishOptions): void {
    const { name, retain } = definitionOfMessage(message);
    const target = targetOf(options?.to);
    const refusal = deadEnd(mesh, name, target);
    if (refusal) {
      const error = explain(refusal, `The event ${name}`);
      bus.observe("out", "event", { name }, target?.link, undefined, error);
      if (error.code === "closed") throw error;
      return bus.report(error);
    }

    if (!target) warnOfLists(mesh, name);
    if (!target && (retain || mesh.connecting)) mesh.owed.set(name, retain);
    const event: BusEvent = { name, payload: encode(message), serial: 0 };
    for (const route of table.find("hears", name, target)) route.session?.verify();
    const routes = table.find("hears", name, target);
    const known = routes.filter((route) => !route.connecting);
    const waits = known.length < routes.length;
    if (routes.some((route) => route.text)) envelopeToJSON(event.payload.envelope, [message.constructor as AnyClass]);

    if (retain && !target) {
      if (event.payload.borrowed) event.payload = event.payload.clone(false);
      event.serial = ++lastSerial;
      retained.set(name, { event });
    } else if (waits && known.length === 0) event.payload = event.payload.snapshot();
    if (fanOut(mesh, event, known, waits || event.serial > 0) && waits) {
      const pending = new PendingEvent(mesh, event, target, routes);
      if (retained.get(name)?.event === event) retained.set(name, { event, pending });
    }
  }

  function replay(changes: Changes): void {
    for (const { id, before, after } of changes.best) {
      if (!after) forPools.delete(id);
      if (!after || after.connecting) continue;
      for (const events of !before && after.link?.queue ? forPools.values() : []) {
        for (const event of events.values()) {
          if (takes(after, event)) attempt(bus.report, () => fanOut(mesh, event, [after], true));
        }
      }
      const same = before?.revision === after.revision && before?.session === after.session;
      for (const [name, { event, pending }] of retained) {
        if (!after.hears.has(name) || (same && before?.hears.has(name)) || pending?.isOwedTo(after)) continue;
        attempt(bus.report, () => fanOut(mesh, event, [after], true));
      }
    }
  }

  function receive(packet: EventPacket, arrival: Payload, source: Source): void {
    const name = wordOf(arrival.name) ?? "";
    const { link } = source.session;
    try {
      if (!name) throw new BusError("invalid", "It has no envelope. Send { ClassName: fields }.");
      admit(link, packet, arrival, name);
      const event = { name, payload: arrival, serial: countOf(packet.serial), source };
      bus.observe("in", "event", event, link, event.payload);
      const routes = (packet.to ? [...new Set(wordsOf(packet.to))] : [bus.id])
        .map((id) => table.best.get(id))
        .filter((route) => takes(route, event));
      // Not a stranger's, who could invent any number of publishers.
      const from =
        event.serial > 0 && source.sender.origin === undefined && table.best.get(targetOf(source.sender)!.id!);
      if (fanOut(mesh, event, routes, !!from && [...mesh.links].some((each) => each.queue)) && from) {
        forPools.set(from.id, (forPools.get(from.id) ?? new Map<string, BusEvent>()).set(name, event));
      }
    } catch (error) {
      bus.refuse(name, shown(arrival, error), source.sender, error);
    }
  }

  return { publish, replay, receive, clear: () => retained.clear() };
}
