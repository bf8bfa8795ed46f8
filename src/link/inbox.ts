// What comes in from a peer, in whatever form, taken apart into single packets and their payloads.
import { BusError } from "../errors.js";
import { fits, type Limits } from "../limits.js";
import { nameOf } from "../message/envelope.js";
import type { Payload } from "../message/payload.js";
import { readBatch } from "../wire/batch.js";
import { wordOf } from "../wire/fields.js";
import {
  SMALL,
  type Batch,
  type Body,
  type BusPacket,
  type Notice,
  type Packed,
  type Packet,
} from "../wire/packets.js";
import { unpack } from "../wire/packing.js";
import type { Short } from "../wire/short.js";
import { recycle } from "../wire/tapes.js";
import type { Outbox } from "./outbox.js";

/** A packet in a batch is small, header and all. Its neighbours can share its objects, at no cost to their sender. */
const BATCHED_LIMITS: Limits = { bytes: 2 ** 18, values: 1024, depth: 200, pending: 1 };
/** Finding a packet too large can itself be costly, so after this many the rest of a batch is refused unseen. */
const MAX_OVERSIZED = 4;

// A relay has no schema, so how a packet came is all that it knows of its size, and of how to pass it on.
const BATCHED = 8;
/** Too large to batch, and too small to pack: the packet goes on as it came. */
const ALONE = SMALL + 1;

/** A payload as it came, before `admit` has let it in. */
export interface Arrival extends Payload {
  /** The packet was lost, and only its header is known. */
  fault: BusError | undefined;
}

export type Deliver = (packet: BusPacket, arrival: Arrival) => void;

/** Without `name`, the payload is in the packet. */
function arrivalOf(packet: BusPacket, size: number, unshared: boolean, name?: string, fields?: unknown): Arrival {
  let transfer: Transferable[] | undefined;
  if (name === undefined) {
    const body = packet as Body;
    name = nameOf(body.envelope);
    fields = name === undefined ? body.envelope : body.envelope![name];
    if (Array.isArray(body.transfer)) ({ transfer } = body);
  }
  return { name, fields, transfer, size, borrowed: false, opaque: false, loans: undefined, unshared, fault: undefined };
}

export class Inbox {
  readonly #deliver: Deliver;
  readonly #outbox: Outbox | undefined;
  readonly #guarded: boolean;
  readonly #packs: boolean;
  #notice: Notice | undefined;

  constructor(deliver: Deliver, outbox: Outbox | undefined, guarded: boolean, packs: boolean) {
    this.#deliver = deliver;
    this.#outbox = outbox;
    this.#guarded = guarded;
    this.#packs = packs;
  }

  /** `size` is known for a packet that has just been unpacked. */
  receive(packet: Packet, size?: number, unshared = false): void {
    const announced = this.#begin();
    if (packet.kind === "notice") this.#notice = packet;
    else if (packet.kind === "packed" && this.#packs) this.#unpack(packet);
    else if (packet.kind === "batch") this.#unbatch(packet, unshared);
    else if (size) this.#deliver(packet as BusPacket, arrivalOf(packet as BusPacket, size, unshared));
    else this.#single(packet as BusPacket, announced);
  }

  receiveShort(short: Short): void {
    this.#single(
      { kind: short[1] ? "reply" : "request", id: short[2] } as BusPacket,
      this.#begin(),
      short[3],
      short[4],
    );
  }

  /** Fails the call of a packet that could not be read. Returns false when nothing says which that is. */
  lose(fault: BusError, header: Partial<Notice> | undefined = this.#notice): boolean {
    this.#notice = undefined;
    if (header?.of !== "event" && typeof header?.id !== "number") return false;
    const packet = { kind: header.of, id: header.id } as BusPacket;
    this.#deliver(packet, { ...arrivalOf(packet, 0, false, wordOf(header.name) ?? "A message"), fault });
    return true;
  }

  /** Returns whether a notice came before this packet. */
  #begin(): boolean {
    const announced = !!this.#notice;
    this.#notice = undefined;
    this.#outbox?.heard(1);
    return announced;
  }

  #single(packet: BusPacket, announced: boolean, name?: string, fields?: unknown): void {
    const arrival = arrivalOf(packet, ALONE, false, name, fields);
    arrival.opaque = announced;
    this.#deliver(packet, arrival);
  }

  #unpack(packed: Packed): void {
    const packet = unpack(packed);
    const size = packed.tape.length + SMALL;
    recycle(packed.tape);
    // What is inside a map or a set was cloned, and a clone keeps shared objects shared.
    this.receive(packet, size, !packed.rest.some((value) => value instanceof Map || value instanceof Set));
  }

  #unbatch(batch: Batch, unshared: boolean): void {
    let oversized = 0;
    if (Array.isArray(batch.packets)) this.#outbox?.heard(batch.packets.length);
    readBatch(batch, (packet, name, fields) => {
      if (
        !this.#guarded ||
        (oversized < MAX_OVERSIZED && fits(BATCHED_LIMITS, name === undefined ? packet : fields, name))
      ) {
        return this.#deliver(packet, arrivalOf(packet, BATCHED, unshared, name, fields));
      }
      oversized++;
      const fault = new BusError("too-large", "Its batch holds too much. Send a large message by itself.");
      this.lose(fault, { of: packet.kind, id: (packet as { id?: number }).id });
    });
  }
}
