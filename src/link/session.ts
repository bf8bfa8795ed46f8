// One peer's stay on a link, from the handshake to its leaving: what is sent to it, and what is let in from it.
import { BusError } from "../errors.js";
import { fits, measure, type Limits } from "../limits.js";
import type { Payload } from "../message/payload.js";
import { moving, unsendable } from "../wire/copy.js";
import { listOf, randomId, wordOf, wordsOf } from "../wire/fields.js";
import { MAX_BATCH, SMALL, VERSION } from "../wire/packets.js";
import type { Body, BusPacket, EventPacket, Hello, Notice, Packet, Request } from "../wire/packets.js";
import { pack, unpack } from "../wire/packing.js";
import { toShort } from "../wire/short.js";
import type { Channel, Seat, Terminal } from "../wire/transport.js";
import { allows } from "./lists.js";
import { Outbox } from "./outbox.js";
import type { LinkTerms } from "./terms.js";

/** From this size on, packing saves more than it costs. */
const WORTH_PACKING = 128;
/** From this length on, moving a tape is cheaper than copying it. */
const WORTH_MOVING = 2048;
/** A packet in a batch is small, header and all. Its neighbours can share its objects, at no cost to their sender. */
const BATCHED_LIMITS: Limits = { bytes: 2 ** 18, values: 1024, depth: 200, pending: 1 };
/** Finding a packet too large can itself be costly, so after this many the rest of a batch is refused unseen. */
const MAX_OVERSIZED = 4;
/** The most ids in the header of a packet that is batched. */
const SMALL_HEADER = 200;

/** How a packet came. A relay has no schema, so this is all it knows about how to pass the packet on. */
export interface Arrival {
  size: number;
  opaque?: boolean;
  /** The packet was lost, and only its header is known. */
  fault?: BusError;
}

// Too large to batch, and too small to pack: the packet goes on as it came.
const ALONE: Arrival = { size: 65 };
const ANNOUNCED: Arrival = { size: 65, opaque: true };
const BATCHED: Arrival = { size: 8 };

export function featuresOf(link: LinkTerms): string[] {
  if (link.driver.text || link.driver.custom) return [];
  return link.guarded ? ["short", "batch"] : ["short", "batch", "packed"];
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
  readonly #shortens: boolean;
  #notice: Notice | undefined;

  constructor(
    seat: Seat & { link: LinkTerms & Terminal; token: string },
    channel: Channel,
    hello: Hello,
    deliver: (packet: BusPacket, arrival: Arrival) => void,
  ) {
    const { link } = seat;
    const shared = featuresOf(link).filter((feature) => wordsOf(hello.features, 100).includes(feature));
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
    this.#shortens = shared.includes("short");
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
    const isMessage = kind === "request" || kind === "event";
    this.#channel.checkRoom?.(isMessage);
    if (payload) (packet as Body).envelope = payload.envelope;
    if (payload?.transfer) (packet as Body).transfer = payload.transfer;
    try {
      if (text) {
        this.#channel.post(text.write(packet, (isMessage ? this.link.outgoing : this.link.incoming)?.get(name)));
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
    let data = packet;
    if (this.#packs && size >= WORTH_PACKING) {
      data = pack(packet);
      if (data.tape.length >= WORTH_MOVING) transfer = [...(transfer ?? []), data.tape.buffer];
    }
    if (transfer) moving(transfer, this.#channel.post.bind(this.#channel, data));
    else this.#channel.post(this.#shortens ? toShort(data) : data);
  }

  receive(packet: Packet, arrival = this.#notice ? ANNOUNCED : ALONE): void {
    this.#notice = undefined;
    this.#outbox?.heard(1);
    if (packet.kind === "notice") this.#notice = packet;
    else if (packet.kind === "packed" && this.#packs)
      this.receive(unpack(packet), { size: packet.tape.length + SMALL });
    else if (packet.kind !== "batch") this.#deliver(packet as BusPacket, arrival);
    else this.#unbatch(listOf(packet.packets, MAX_BATCH) as (Request | undefined)[]);
  }

  #unbatch(packets: (Request | undefined)[]): void {
    let oversized = 0;
    this.#outbox?.heard(packets.length);
    for (const packet of packets) {
      if (!packet) continue;
      if (!this.link.guarded || (oversized < MAX_OVERSIZED && fits(packet, BATCHED_LIMITS)))
        this.#deliver(packet, BATCHED);
      else {
        oversized++;
        const fault = new BusError("too-large", "Its batch holds too much. Send a large message by itself.");
        this.lose(fault, { of: packet.kind, id: packet.id });
      }
    }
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
    const { guarded, incoming, outgoing, driver, limits } = this.link;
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
      const what = isMessage ? name : `The answer to ${name}`;
      const { values, bytes, opaque, movable } = measure(payload.envelope, limits, what);
      // A buffer may be detached by the time that a batch leaves, which would fail every message in the batch.
      payload.size = values + Math.floor(bytes / 16) + (movable ? SMALL : 0);
      // Only what was measured is moved on.
      payload.transfer &&=
        movable && (listOf(transfer, movable.size).filter((each) => movable.delete(each)) as Transferable[]);
      payload.opaque ||= opaque || !!payload.transfer;
      if (driver.text)
        payload.envelope = driver.text.restore(packet, (isMessage ? incoming : outgoing)?.get(name), limits);
    }
    return payload;
  }
}

function isSmall(packet: BusPacket, payload: Payload | undefined): boolean {
  const { kind } = packet;
  if (!payload) return kind === "reply" || kind === "end" || kind === "cancel";
  const { to, via } = packet as EventPacket;
  if ((to?.length ?? 0) + (via?.length ?? 0) > SMALL_HEADER) return false;
  return payload.size <= SMALL && !payload.borrowed && !payload.opaque && !payload.transfer;
}
