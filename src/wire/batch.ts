// The contents of a batch. In the brief form, a packet with a plain header is three entries and no object of its own.
import type { Payload } from "../message/payload.js";
import { listOf } from "./fields.js";
import { MAX_BATCH, VERSION, withBody, type Answer, type Batch, type BusPacket } from "./packets.js";
import { hasPlainHeader } from "./short.js";

const KINDS = ["request", "reply", "item", "event"];

export function emptyBatch(): Required<Batch> {
  return { postbus: VERSION, kind: "batch", packets: [], names: [] };
}

export function addToBatch(
  batch: Required<Batch>,
  packet: BusPacket,
  payload: Payload | undefined,
  brief: boolean,
): void {
  const { packets, names } = batch;
  const kind = KINDS.indexOf(packet.kind);
  const name = payload?.name;
  if (!brief || kind < 0 || name === undefined || !hasPlainHeader(packet)) {
    return void packets.push(withBody(packet, payload));
  }
  let at = names.indexOf(name);
  if (at < 0) at = names.push(name) - 1;
  packets.push((at << 2) | kind, (packet as Answer).id ?? 0, payload!.fields);
}

/** Hands over each packet in turn. A brief one has no envelope, but a `name` and `fields` beside it. */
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
    } else if (entry) take(entry as BusPacket);
  }
}
