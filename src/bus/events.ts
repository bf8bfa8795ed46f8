// Events: publishing them, retaining them, and taking them in from links.
import { BusError } from "../errors.js";
import { admit } from "../link/admit.js";
import type { Payload } from "../message/codec/payload.js";
import type { Session } from "../link/session.js";
import { definitionOfMessage } from "../message/definition.js";
import { encode } from "../message/codec/encode.js";
import { envelopeToJSON } from "../message/json/write.js";
import type { AnyClass, AnyMessage } from "../message/types.js";
import { countOf, wordOf, wordsOf } from "../wire/fields.js";
import type { EventPacket } from "../wire/packets.js";
import { attempt } from "./callbacks.js";
import { inRequest } from "./faults.js";
import { HeldEvent } from "./held.js";
import { refuse } from "./listeners.js";
import { mayVisit, targetOf } from "./peers.js";
import type { Changes, Route } from "./routes.js";
import { shown } from "./served.js";
import { spread, type BusEvent, type Publisher } from "./spread.js";
import type { PublishOptions } from "./types.js";
import { deadEnd } from "./wait.js";

export class Events {
  readonly #core: Publisher;
  readonly #retained = new Map<string, { event: BusEvent; held: HeldEvent | undefined }>();
  #lastSerial = 0;

  constructor(core: Publisher) {
    this.#core = core;
  }

  publish(message: AnyMessage, options: PublishOptions | undefined): void {
    const core = this.#core;
    const { name, retain } = definitionOfMessage(message);
    const target = targetOf(options?.to);
    const refusal = deadEnd(core, name, target);
    if (refusal) {
      const error = inRequest(refusal, `The event ${name}`, undefined);
      core.observe("out", "event", { name }, target?.link, undefined, error);
      if (error.code === "closed") throw error;
      return core.report(error);
    }

    const event: BusEvent = { name, payload: encode(message), serial: 0 };
    for (const route of core.table.find("hears", name, target)) route.session?.verify();
    const routes = core.table.find("hears", name, target);
    const known = routes.filter((route) => !route.connecting);
    const waits = known.length < routes.length;
    if (routes.some((route) => route.text)) envelopeToJSON(event.payload.envelope, [message.constructor as AnyClass]);

    if (retain && !target) {
      if (event.payload.borrowed) event.payload = event.payload.clone(false);
      event.serial = ++this.#lastSerial;
      this.#retained.set(name, { event, held: undefined });
    } else if (waits && known.length === 0) event.payload = event.payload.snapshot();
    if (spread(core, event, known, waits || event.serial > 0) && waits) {
      const held = new HeldEvent(core, event, target, routes);
      if (this.#retained.get(name)?.event === event) this.#retained.set(name, { event, held });
    }
  }

  /** Sends retained events to the buses that have new listeners. A listener that has had one already skips it. */
  replay(changes: Changes): void {
    for (const { before, after } of changes.best) {
      if (!after || after.connecting) continue;
      const same = before?.revision === after.revision && before?.session === after.session;
      for (const [name, { event, held }] of this.#retained) {
        if (!after.hears.has(name) || (same && before?.hears.has(name)) || held?.isOwedTo(after)) continue;
        attempt(this.#core.report, () => spread(this.#core, event, [after], true));
      }
    }
  }

  receive(session: Session, packet: EventPacket, arrival: Payload): void {
    const core = this.#core;
    const name = wordOf(arrival.name) ?? "";
    const source = core.peers.sourceOf(session, packet);
    try {
      if (!name) throw new BusError("invalid", "It has no envelope. Send { ClassName: fields }.");
      admit(session.link, packet, arrival, name);
      const event = { name, payload: arrival, serial: countOf(packet.serial), source };
      core.observe("in", "event", event, session.link, event.payload);
      const routes = (packet.to ? [...new Set(wordsOf(packet.to))] : [core.id])
        .map((id) => core.table.best.get(id))
        .filter(
          (route): route is Route => !!route?.hears.has(name) && !route.connecting && mayVisit(source, route.session),
        );
      spread(core, event, routes, false);
    } catch (error) {
      refuse(core, name, shown(arrival, error), source.sender, error);
    }
  }

  clear(): void {
    this.#retained.clear();
  }
}
