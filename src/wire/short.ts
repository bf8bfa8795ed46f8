// The short form of a plain request or reply: one array in place of two objects and five keys, each of which
// structured clone would pay for at both ends.
import type { Payload } from "../message/codec/payload.js";
import type { Answer, Packet, Request } from "./packets.js";

export type Short = [mark: "postbus", isReply: boolean, id: number, name: string, fields: unknown];

/** Whether a packet has no header fields but `postbus`, `kind` and a call's `id`. */
export function hasPlainHeader(packet: Packet): boolean {
  let spare = packet.kind === "event" ? 2 : 3;
  for (const _ in packet) spare--;
  return spare === 0;
}

export function toShort(packet: Packet, { name, fields, transfer }: Payload): Short | undefined {
  const { kind, id } = packet as Answer | Request;
  const isPlain = (kind === "request" || kind === "reply") && name !== undefined && !transfer && hasPlainHeader(packet);
  return isPlain ? ["postbus", kind === "reply", id, name, fields] : undefined;
}

export function isShort(data: unknown): data is Short {
  return Array.isArray(data) && data[0] === "postbus" && typeof data[3] === "string";
}
