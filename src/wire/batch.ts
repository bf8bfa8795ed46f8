// The contents of a batch. In the brief form, a packet with a plain header is three entries and no object of its own.
// With a tape every packet is, and the third entry says where on the tape it is.
import type { Payload } from "../message/codec/payload.js";
import { undescribedPlan } from "../message/codec/plan.js";
import { TapeWriter } from "../message/codec/tape-writer.js";
import { listOf } from "./fields.js";
import { MAX_BATCH, VERSION, withBody, type Answer, type Batch, type BusPacket } from "./packets.js";
import { hasPlainHeader } from "./short.js";
import { toWire } from "./taped.js";

const KINDS = ["request", "reply", "item", "event"];

export function emptyBatch(): Batch {
  return { postbus: VERSION, kind: "batch", packets: [], names: [] };
}

export function addToBatch(batch: Batch, packet: BusPacket, payload: Payload | undefined, brief: boolean): void {
  const { packets } = batch;
  const names = batch.names!;
  const kind = KINDS.indexOf(packet.kind);
  const name = payload?.name;
  if (!brief || kind < 0 || name === undefined || !hasPlainHeader(packet)) {
    return void packets.push(withBody(packet, payload));
  }
  let at = names.indexOf(name);
  if (at < 0) at = names.push(name) - 1;
  packets.push((at << 2) | kind, (packet as Answer).id ?? 0, payload!.fields);
}

/** The same batch, with all but the kinds and ids on a tape. */
export function tapeBatch(batch: Batch): Batch {
  const writer = new TapeWriter();
  const plan = undescribedPlan();
  const entries = batch.packets;
  const packets: unknown[] = [];
  for (let at = 0; at < entries.length; at++) {
    const entry = entries[at];
    if (typeof entry === "number") packets.push(entry, entries[(at += 2) - 1], writer.wordCount);
    else packets.push((entry as Answer).kind, (entry as Answer).id ?? 0, writer.wordCount);
    writer.write(entries[at], plan);
  }
  const tape = toWire(writer.toTape());
  writer.close();
  return { ...batch, packets, tape };
}

/**
 * Hands over each packet in turn. A brief one has no envelope, but a `name` and `fields` beside it. With a tape,
 * `fields` is a place on it; without a `name`, that of the whole packet.
 */
export function readBatch(batch: Batch, take: (packet: BusPacket, name?: string, fields?: unknown) => void): void {
  const entries = listOf(batch.packets, 3 * MAX_BATCH);
  const names = listOf(batch.names, MAX_BATCH);
  for (let at = 0, count = 0; at < entries.length && count < MAX_BATCH; count++) {
    const entry = entries[at++];
    if (typeof entry === "number") {
      const name = names[entry >> 2];
      if (typeof name === "string")
        take({ kind: KINDS[entry & 3], id: entries[at] } as BusPacket, name, entries[at + 1]);
      at += 2;
    } else if (batch.tape) take({ kind: entry, id: entries[at++] } as BusPacket, undefined, entries[at++]);
    else if (entry) take(entry as BusPacket);
  }
}
