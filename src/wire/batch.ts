// The contents of a batch. In the brief form, a packet with a plain header is three entries and no object of its own.
// With a tape every packet is: the entries are then all numbers, and the third says where on the tape the packet is.
import type { Payload } from "../message/codec/payload.js";
import { undescribedPlan } from "../message/codec/plan.js";
import { TapeWriter } from "../message/codec/tape-writer.js";
import { listOf } from "./fields.js";
import { MAX_BATCH, VERSION, withBody, type Answer, type Batch, type BusPacket } from "./packets.js";
import { hasPlainHeader } from "./short.js";
import { toWire } from "./taped.js";

const KINDS = ["request", "reply", "item", "event"];

/** Small packets that wait to leave together, each with its payload. */
export interface Waiting {
  readonly packets: BusPacket[];
  readonly payloads: (Payload | undefined)[];
}

function placeOf(name: string, names: string[]): number {
  const at = names.indexOf(name);
  return at < 0 ? names.push(name) - 1 : at;
}

/** The first entry of a packet in the brief form, if it has one. */
function briefOf(packet: BusPacket, payload: Payload | undefined, names: string[]): number | undefined {
  const kind = KINDS.indexOf(packet.kind);
  const name = payload?.name;
  return kind >= 0 && name !== undefined && hasPlainHeader(packet) ? (placeOf(name, names) << 2) | kind : undefined;
}

export function toBatch({ packets, payloads }: Waiting, brief: boolean): Batch {
  const entries: unknown[] = [];
  const names: string[] = [];
  for (let at = 0; at < packets.length; at++) {
    const packet = packets[at] as Answer;
    const first = brief ? briefOf(packet, payloads[at], names) : undefined;
    if (first === undefined) entries.push(withBody(packet, payloads[at]));
    else entries.push(first, packet.id ?? 0, payloads[at]!.fields);
  }
  return { postbus: VERSION, kind: "batch", packets: entries, names };
}

/** A batch with all but the kinds and ids on a tape. */
export function toTapedBatch({ packets, payloads }: Waiting): Batch {
  const writer = new TapeWriter();
  const plan = undescribedPlan();
  const entries = new Float64Array(3 * packets.length);
  const names: string[] = [];
  for (let at = 0; at < packets.length; at++) {
    const packet = packets[at] as Answer;
    const payload = payloads[at];
    const first = briefOf(packet, payload, names);
    entries[3 * at] = first ?? ~placeOf(packet.kind, names);
    entries[3 * at + 1] = packet.id ?? 0;
    entries[3 * at + 2] = writer.wordCount;
    if (first === undefined) writer.write(withBody(packet, payload), plan);
    else if (payload!.row) writer.writeRow(payload!.row, plan);
    else writer.write(payload!.fields, plan);
  }
  const tape = toWire(writer.toTape());
  writer.close();
  return { postbus: VERSION, kind: "batch", packets: entries, names, tape };
}

/**
 * Hands over each packet in turn. A brief one has no envelope, but a `name` and `fields` beside it. With a tape,
 * `fields` is a place on it; without a `name`, that of the whole packet.
 */
export function readBatch(batch: Batch, take: (packet: BusPacket, name?: string, fields?: unknown) => void): void {
  const { packets, tape } = batch;
  const entries = tape && ArrayBuffer.isView(packets) ? packets : listOf(packets, 3 * MAX_BATCH);
  const names = listOf(batch.names, MAX_BATCH);
  for (let at = 0, count = 0; at < entries.length && count < MAX_BATCH; count++) {
    const entry = entries[at++];
    if (typeof entry === "number") {
      const name = names[entry < 0 ? ~entry : entry >> 2];
      const id = entries[at++];
      const fields = entries[at++];
      if (typeof name !== "string") continue;
      if (entry >= 0) take({ kind: KINDS[entry & 3], id } as BusPacket, name, fields);
      else if (tape) take({ kind: name, id } as BusPacket, undefined, fields);
    } else if (entry) take(entry as BusPacket);
  }
}
