// One peer's stay on a link, from the handshake to its leaving: who it is, and the form in which it is sent packets.
import type { Payload } from "../message/codec/payload.js";
import { moving, unsendable } from "../message/codec/cloning.js";
import { isSealed } from "../message/codec/tape.js";
import { toBatch, toTapedBatch, type Waiting } from "../wire/batch.js";
import { pack } from "../wire/packed.js";
import { LONGEST_GUARDED_SHAPES, toWire, writeShapes } from "../wire/taped.js";
import { randomId, wordOf, wordsOf } from "../wire/fields.js";
import { isSentUnasked, SMALL, VERSION, withBody } from "../wire/packets.js";
import type { BusPacket, EventPacket, Hello, Packet } from "../wire/packets.js";
import { toShort } from "../wire/short.js";
import type { Channel, Seat, Terminal } from "../wire/transport.js";
import { featuresOf } from "./features.js";
import { Inbox, type Deliver } from "./inbox.js";
import { Outbox } from "./outbox.js";
import type { LinkTerms } from "./terms.js";

/** From this size on, packing saves more than it costs. */
const WORTH_PACKING = 128;
/** The most ids in the header of a packet that is batched. */
const SMALL_HEADER = 200;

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
  readonly inbox: Inbox;
  /** The calls that wait for this peer's answer. Its bus keeps them. */
  declare sent: { readonly size: number };
  ended = false;

  readonly #channel: Channel;
  readonly #outbox: Outbox | undefined;
  readonly #packs: boolean;
  readonly #flat: boolean;
  readonly #taped: boolean;
  readonly #shortens: boolean;
  readonly #brief: boolean;

  constructor(
    seat: Seat & { link: LinkTerms & Terminal; token: string },
    channel: Channel,
    hello: Hello,
    deliver: Deliver,
  ) {
    const { link } = seat;
    const shared = featuresOf(link, hello).filter((feature) => wordsOf(hello.features, 100).includes(feature));
    this.link = link;
    this.seat = seat;
    this.token = seat.token;
    this.peerId = hello.id;
    this.origin = link.guarded ? (channel.origin ?? "null") : undefined;
    this.peerName = link.name ?? this.origin ?? wordOf(hello.name) ?? "";
    this.prefix = link.guarded || hello.guarded ? `${randomId()}/` : "";
    this.#channel = channel;
    this.#flat = shared.includes("flat");
    this.#taped = shared.includes("taped");
    this.#packs = shared.includes("packed") && !this.#flat;
    this.#shortens = shared.includes("short");
    this.#brief = shared.includes("brief");
    this.#outbox = shared.includes("batch") ? new Outbox(this) : undefined;
    this.inbox = new Inbox(deliver, this.#outbox, link, shared);
  }

  /** Whether the peer is still there, as far as the transport can tell right now. */
  verify(): boolean {
    this.#channel.verify?.();
    return !this.ended;
  }

  /** `name` is the class of the request or event that the packet is, or answers. Throws a `BusError`. */
  send(packet: BusPacket, name = "", payload?: Payload): void {
    if (!this.ended) this.#channel.checkRoom?.(isSentUnasked(packet));
    if (this.ended) return;
    const { driver, incoming, outgoing } = this.link;
    try {
      if (driver.text) {
        if (payload?.textFault) throw payload.textFault;
        const type = (isSentUnasked(packet) ? outgoing : incoming)?.get(name);
        this.#channel.post(driver.text.write(withBody(packet, payload), type));
      } else if (this.#outbox && isSmall(packet, payload)) {
        this.#outbox.add(packet, payload);
      } else {
        const opaque = payload ? payload.opaque : "cause" in packet;
        this.flush();
        if (opaque)
          this.post({ postbus: VERSION, kind: "notice", of: packet.kind, id: (packet as { id?: number }).id, name });
        this.post(packet, payload);
      }
    } catch (error) {
      throw unsendable(error, payload);
    }
  }

  flush(): void {
    this.#outbox?.flush();
  }

  /** Posts at once, in the cheapest form that the peer reads. */
  post(packet: Packet, payload?: Payload): void {
    const channel = this.#channel;
    if (!payload) return channel.post(packet);
    const { name, tape, size, opaque } = payload;
    let { transfer } = payload;
    let data: unknown;
    if (isSealed(tape) && (this.#flat || (this.#taped && writeShapes(tape.shapes).length <= LONGEST_GUARDED_SHAPES))) {
      data = { ...packet, name, tape: toWire(tape), transfer };
      // An event may have further to go.
      if (packet.kind !== "event") transfer = [...(transfer ?? []), tape.words.buffer];
    } else if (this.#packs && size >= WORTH_PACKING && !opaque) data = pack(withBody(packet, payload));
    else data = (this.#shortens && toShort(packet, payload, this.#flat)) || withBody(packet, payload);
    if (transfer) moving(transfer, channel.post.bind(channel, data));
    else channel.post(data);
  }

  postBatch(waiting: Waiting, size: number): void {
    const isLarge = size >= WORTH_PACKING;
    const batch = isLarge && this.#flat ? toTapedBatch(waiting) : toBatch(waiting, this.#brief);
    this.#channel.post(isLarge && this.#packs ? pack(batch) : batch);
  }
}

function isSmall(packet: BusPacket, payload: Payload | undefined): boolean {
  const { kind } = packet;
  if (!payload) return kind === "reply" || kind === "end" || kind === "cancel";
  const { to, via } = packet as EventPacket;
  if ((to?.length ?? 0) + (via?.length ?? 0) > SMALL_HEADER) return false;
  return payload.size <= SMALL && !payload.borrowed && !payload.opaque && !payload.transfer;
}
