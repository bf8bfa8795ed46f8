// The short form of a plain request or reply: one array in place of two objects and five keys, each of which
// structured clone would pay for at both ends.
import { nameOf } from "../message/envelope.js";
import type { Envelope } from "../message/payload.js";
import { VERSION, type Packet } from "./packets.js";

type Short = [mark: "postbus", isReply: boolean, id: number, name: string, fields: unknown];

export function toShort(packet: Packet): Short | Packet {
  if (packet.kind !== "request" && packet.kind !== "reply") return packet;
  const name = nameOf(packet.envelope);
  // Any key beyond postbus, kind, id and envelope needs the long form.
  if (name === undefined || Object.keys(packet).length > 4) return packet;
  return ["postbus", packet.kind === "reply", packet.id, name, packet.envelope![name]];
}

/** Any other data is returned as it is. */
export function fromShort(data: unknown): unknown {
  if (!Array.isArray(data) || data[0] !== "postbus" || typeof data[3] !== "string") return data;
  const [, isReply, id, name, fields] = data as Short;
  // A computed key in a literal is several times slower than an assignment.
  const envelope: Envelope = {};
  if (name !== "__proto__") envelope[name] = fields;
  return { postbus: VERSION, kind: isReply ? "reply" : "request", id, envelope };
}
