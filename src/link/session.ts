// One peer's stay on a link, from the handshake to its leaving: what is sent to it, and what is let in from it.
import { BusError } from "../errors.js";
import { DEFAULT_BYTES, measure, type Limits } from "../limits.js";
import type { Payload } from "../message/payload.js";
import { unsendable } from "../wire/copy.js";
import { listOf, randomId, wordOf, wordsOf } from "../wire/fields.js";
import { MAX_BATCH, SMALL, VERSION } from "../wire/packets.js";
import type { Body, BusPacket, Hello, Notice, Packet } from "../wire/packets.js";
import { pack, unpack } from "../wire/packing.js";
import type { Channel, Seat, Terminal } from "../wire/transport.js";
import { allows, classesOf } from "./lists.js";
import { Outbox } from "./outbox.js";
import type { LinkTerms } from "./terms.js";

/** From this size on, packing saves more than it costs. */
const WORTH_PACKING = 128;
/** A packet in a batch may hold this many values; without that cap one batch could cost 256 times the limit. */
const BATCHED_VALUES = 1024;

/** How a packet came. A relay has no schema, so this is all it knows about how to pass the packet on. */
export interface Arrival {
  size: number;
  opaque?: boolean;
  /** The packet was lost, and only its header is known. */
  fault?: BusError;
}

const ALONE: Arrival = { size: 65 };
const ANNOUNCED: Arrival = { size: 65, opaque: true };
const BATCHED: Arrival = { size: 8 };

export function featuresOf(link: LinkTerms): string[] {
  if (link.driver.text || link.driver.custom) return [];
  return link.guarded ? ["batch"] : ["batch", "packed"];
}

export class Session {
  readonly link: LinkTerms & Terminal;
  readonly seat: Seat;
  /** Marks this seat in the paths of routes. */
  readonly token: string;
  /** The id that the peer gave itself. */
  readonly peerId: string;
  readonly peerName: string;
  /** The stamp for all that comes in; `undefined` on an unguarded link. */
  readonly origin: string | undefined;
  /** Goes before every id that the peer mentions when either side guards the link, so that none can pose as another. */
  readonly prefix: string;
  ended = false;

  readonly #channel: Channel;
  readonly #deliver: (packet: BusPacket, arrival: Arrival) => void;
  readonly #outbox: Outbox | undefined;
  readonly #packs: boolean;
  #notice: Notice | undefined;

  constructor(
    seat: Seat & { link: LinkTerms & Terminal; token: string },
    channel: Channel,
    hello: Hello,
    deliver: (packet: BusPacket, arrival: Arrival) => void,
  ) {
    const { link } = seat;
    const shared = featuresOf(link).filter((feature) => wordsOf(hello.features).includes(feature));
    this.link = link;
    this.seat = seat;
    this.token = seat.token;
    this.peerId = hello.id;
    this.origin = link.guarded ? (channel.origin ?? "null") : undefined;
    this.peerName = link.name ?? this.origin ?? wordOf(hello.name) ?? "";
    this.prefix = link.guarded || hello.guarded ? `${randomId()}/` : "";
    this.#channel = channel;
    this.#deliver = deliver;
    this.#packs = shared.includes("packed");
    this.#outbox = shared.includes("batch") ? new Outbox((packet, size) => this.#post(packet, size)) : undefined;
  }

  /** Whether the peer is still there, as far as the transport can tell right now. */
  verify(): boolean {
    this.#channel.verify?.();
    return !this.ended;
  }

  /** `name` is the class of the request or event that the packet is, or answers. Throws a `BusError`. */
  send(packet: BusPacket, name = "", payload?: Payload): void {
    if (this.ended) return;
    const { kind } = packet;
    const { text } = this.link.driver;
    if (this.#channel.backlog) this.#checkBacklog(kind === "request" || kind === "event");
    if (payload) (packet as Body).envelope = payload.envelope;
    if (payload?.transfer) (packet as Body).transfer = payload.transfer;
    try {
      if (text) {
        const list = kind === "request" || kind === "event" ? this.link.outgoing : this.link.incoming;
        this.#channel.post(text.write(packet, classesOf(list, name, kind)));
      } else if (this.#outbox && isSmall(packet, payload)) {
        this.#outbox.add(packet, payload?.size ?? 0);
      } else {
        const opaque = payload ? payload.opaque : "cause" in packet;
        this.flush();
        if (opaque)
          this.#post({ postbus: VERSION, kind: "notice", of: kind, id: (packet as { id?: number }).id, name });
        this.#post(packet, opaque ? 0 : payload?.size, payload?.transfer);
      }
    } catch (error) {
      throw unsendable(error, payload);
    }
  }

  flush(): void {
    this.#outbox?.flush();
  }

  #post(packet: Packet, size = 0, transfer?: Transferable[]): void {
    this.#channel.post(this.#packs && size >= WORTH_PACKING ? pack(packet, size) : packet, transfer);
  }

  /** New messages can be refused, but answers cannot: a peer that asks and never reads loses its link. */
  #checkBacklog(refusable: boolean): void {
    const { packets, bytes } = this.#channel.backlog!();
    const { limits, driver } = this.link;
    const load = bytes / (4 * Math.max(limits.bytes, DEFAULT_BYTES));
    if (load < 2 && !(refusable && (load >= 1 || packets >= limits.pending))) return;
    const error = new BusError("overloaded", `Too much waits to be written to ${driver.label}. Send more slowly.`);
    if (load >= 2) this.link.end("stopped reading", error);
    throw error;
  }

  receive(packet: Packet, arrival = this.#notice ? ANNOUNCED : ALONE): void {
    this.#notice = undefined;
    if (packet.kind === "notice") this.#notice = packet;
    else if (packet.kind === "packed" && this.#packs)
      this.receive(unpack(packet), { size: packet.tape.length + SMALL });
    else if (packet.kind !== "batch") this.#deliver(packet as BusPacket, arrival);
    else for (const each of listOf(packet.packets, MAX_BATCH)) this.#deliver(each as BusPacket, BATCHED);
  }

  /** Fails the call of a packet that could not be read. Returns false when nothing says which that is. */
  lose(fault: BusError, header: Partial<Notice> | undefined = this.#notice): boolean {
    this.#notice = undefined;
    if (header?.of !== "event" && typeof header?.id !== "number") return false;
    const envelope = { [wordOf(header.name) ?? "A message"]: undefined };
    this.#deliver({ kind: header.of, id: header.id, envelope } as BusPacket, { size: 0, fault });
    return true;
  }

  /** Lets a packet's envelope in, past the list and the limits. `name` is as for `send`. Throws a `BusError`. */
  admit(packet: BusPacket & Body, arrival: Arrival, name: string): Payload {
    const { kind } = packet;
    const { guarded, incoming, outgoing, driver } = this.link;
    const isMessage = kind === "request" || kind === "event";
    if (arrival.fault) throw arrival.fault;
    if (isMessage && !allows(incoming, name)) {
      throw new BusError("forbidden", `${name} may not come in on this link. Add it to the receiver's allow.incoming.`);
    }
    const transfer = Array.isArray(packet.transfer) && !driver.text ? packet.transfer : undefined;
    const payload = {
      envelope: packet.envelope!,
      transfer,
      size: arrival.size,
      borrowed: false,
      opaque: !!arrival.opaque,
    };
    if (guarded) {
      let limits: Limits = this.link.limits;
      if (arrival === BATCHED && limits.values > BATCHED_VALUES) limits = { ...limits, values: BATCHED_VALUES };
      const { values, bytes, opaque } = measure(payload.envelope, limits, isMessage ? name : `The answer to ${name}`);
      payload.size = values + Math.floor(bytes / 16);
      payload.opaque ||= opaque || !!transfer;
      if (driver.text) {
        const classes = classesOf(isMessage ? incoming : outgoing, name, kind);
        payload.envelope = driver.text.restore(payload.envelope, classes, limits);
      }
    }
    return payload;
  }
}

function isSmall({ kind }: BusPacket, payload: Payload | undefined): boolean {
  if (!payload) return kind === "reply" || kind === "end" || kind === "cancel";
  return payload.size <= SMALL && !payload.borrowed && !payload.opaque && !payload.transfer;
}
