// What comes in from a peer, in whatever form, taken apart into single packets and their payloads.
import { BusError } from "../errors.js";
import { fits, type Limits } from "../limits.js";
import { Payload } from "../message/codec/payload.js";
import { recycle } from "../message/codec/tape-writer.js";
import { damaged, isSealed } from "../message/codec/tape.js";
import { nameOf } from "../message/envelope-name.js";
import { readBatch } from "../wire/batch.js";
import { countOf, wordOf } from "../wire/fields.js";
import { unpack } from "../wire/packed.js";
import {
  SMALL,
  type Answer,
  type Batch,
  type Body,
  type BusPacket,
  type Notice,
  type Packet,
  type WireTape,
} from "../wire/packets.js";
import { readFlat, type Short } from "../wire/short.js";
import { ArrivedTape, fromWire } from "../wire/taped.js";
import type { Outbox } from "./outbox.js";
import type { LinkTerms } from "./terms.js";

/** A packet in a batch is small, header and all. Its neighbours can share its objects, at no cost to their sender. */
const BATCHED_LIMITS: Limits = { bytes: 2 ** 18, values: 1024, depth: 200, pending: 1 };
/** Finding a packet too large can itself be costly, so after this many the rest of a batch is refused unseen. */
const MAX_OVERSIZED = 4;

// A relay has no schema, so how a packet came is all that it knows of its size, and of how to pass it on.
const BATCHED = 8;
/** Too large to batch, and too small to pack: the packet goes on as it came. */
const ALONE = SMALL + 1;

/** The payload is as it came: `admit` has not let it in yet. */
export type Deliver = (packet: BusPacket, arrival: Payload) => void;

/** Its tape is read as it is opened. A relay passes it on unread. */
function takeTrusted(wire: WireTape, name: string): Payload {
  const tape = fromWire(wire);
  const arrival = new Payload(name, undefined, tape.words.length + tape.floats.length + SMALL, true);
  arrival.tape = tape;
  return arrival;
}

export class Inbox {
  readonly #deliver: Deliver;
  readonly #outbox: Outbox | undefined;
  readonly #link: LinkTerms;
  readonly #packs: boolean;
  readonly #flat: boolean;
  readonly #taped: boolean;
  #notice: Notice | undefined;

  constructor(deliver: Deliver, outbox: Outbox | undefined, link: LinkTerms, features: readonly string[]) {
    this.#deliver = deliver;
    this.#outbox = outbox;
    this.#link = link;
    this.#packs = features.includes("packed");
    this.#flat = features.includes("flat");
    this.#taped = this.#flat || features.includes("taped");
  }

  /** `size` is known for a packet that has just been unpacked. */
  receive(packet: Packet, size = ALONE): void {
    const announced = this.#begin();
    if (packet.kind === "notice") this.#notice = packet;
    else if (packet.kind === "packed" && this.#packs) this.receive(unpack(packet), packet.tape.length + SMALL);
    else if (packet.kind === "batch") this.#unbatch(packet);
    else if (this.#taped && "tape" in packet) this.#untape(packet as Answer, announced);
    else this.#deliver(packet as BusPacket, this.#arrivalOf(packet as BusPacket, size, announced));
  }

  receiveShort(short: Short): void {
    const packet = { kind: short[1] ? "reply" : "request", id: short[2] } as BusPacket;
    const arrival = this.#arrivalOf(packet, ALONE, this.#begin(), short[3], short[4]);
    if (this.#flat) readFlat(short, arrival);
    this.#deliver(packet, arrival);
  }

  /** Fails the call of a packet that could not be read. Returns false when nothing says which that is. */
  lose(fault: BusError, header: Partial<Notice> | undefined = this.#notice): boolean {
    this.#notice = undefined;
    if (header?.of !== "event" && typeof header?.id !== "number") return false;
    const arrival = new Payload(wordOf(header.name) ?? "A message", undefined, 0, false);
    arrival.fault = fault;
    this.#deliver({ kind: header.of, id: header.id } as BusPacket, arrival);
    return true;
  }

  /** Returns whether a notice came before this packet. */
  #begin(): boolean {
    const announced = !!this.#notice;
    this.#notice = undefined;
    this.#outbox?.heard(1);
    return announced;
  }

  /** Without `name`, the payload is in the packet. */
  #arrivalOf(packet: BusPacket, size: number, opaque: boolean, name?: string, fields?: unknown): Payload {
    const body = name === undefined ? (packet as Body) : undefined;
    if (body) {
      name = nameOf(body.envelope);
      fields = name === undefined ? body.envelope : body.envelope![name];
    }
    // A stranger can send one object in many places. A peer that we trust sends trees.
    const arrival = new Payload(name, fields, size, !this.#link.guarded);
    if (Array.isArray(body?.transfer)) arrival.transfer = body.transfer;
    arrival.opaque = opaque;
    return arrival;
  }

  #untape(packet: Answer, announced: boolean): void {
    const name = wordOf(packet.name) ?? "";
    const { guarded, driver } = this.#link;
    let arrival: Payload;
    try {
      arrival = guarded ? driver.takeGuarded!(packet.tape!, name) : takeTrusted(packet.tape!, name);
    } catch (fault) {
      return void this.lose(damaged(fault), { of: packet.kind, id: packet.id, name });
    }
    const { tape } = arrival;
    arrival.opaque = announced;
    if (Array.isArray(packet.transfer)) arrival.transfer = packet.transfer;
    this.#deliver(packet, arrival);
    if (isSealed(tape) && !arrival.tape) recycle(tape);
  }

  #unbatch(batch: Batch): void {
    const arrived = this.#flat && batch.tape && new ArrivedTape(batch.tape);
    let oversized = 0;
    this.#outbox?.heard(countOf(batch.packets?.length));
    readBatch(batch, (packet, name, fields) => {
      try {
        if (arrived) {
          fields = arrived.readAt(fields);
          if (name === undefined) packet = { ...(fields as Answer), ...(packet as Answer) };
        } else if (
          this.#link.guarded &&
          (oversized >= MAX_OVERSIZED || !fits(BATCHED_LIMITS, name === undefined ? packet : fields, name))
        ) {
          oversized++;
          throw new BusError("too-large", "Its batch holds too much. Send a large message by itself.");
        }
      } catch (fault) {
        return void this.lose(fault as BusError, { of: packet.kind, id: (packet as Answer).id, name });
      }
      this.#deliver(packet, this.#arrivalOf(packet, BATCHED, false, name, fields));
    });
  }
}
