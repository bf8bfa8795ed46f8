// Packets as JSON text.
import { BusError } from "../errors.js";
import { tooLarge, type Limits } from "../limits.js";
import { definitionOf } from "../message/definition.js";
import { envelopeFromJSON } from "../message/json/read.js";
import { parseText } from "../message/json/text.js";
import { envelopeToJSON } from "../message/json/write.js";
import type { Envelope } from "../message/envelope-name.js";
import { stringify } from "../message/platform.js";
import type { AnyClass } from "../message/types.js";
import { countOf } from "./fields.js";
import type { Body, Notice, Packet } from "./packets.js";
import type { TextFormat } from "./transport.js";

/** Room for a header or for route news, so that `limits.values` holds for the envelope alone. */
const HEADER_VALUES = 5e5;

/** The classes that a packet's envelope may be of. */
function classesIn({ kind }: Packet, type: AnyClass | undefined): readonly AnyClass[] {
  if (!type) return [];
  if (kind === "request" || kind === "event") return [type];
  return definitionOf(type)[kind === "failure" ? "failures" : "answers"]().classes;
}

function write(packet: Packet, type?: AnyClass): string {
  // The envelope goes last, so that `skim` finds the header at the start.
  const { envelope, ...header } = packet as Body;
  return stringify({
    ...header,
    transfer: undefined,
    envelope: envelope && envelopeToJSON(envelope, classesIn(packet, type)),
  });
}

/** Whether a text takes at most so many bytes of UTF-8. A unit takes three at most, so few texts need counting. */
function fits(text: string, bytes: number): boolean {
  if (text.length * 3 <= bytes) return true;
  let left = bytes - text.length;
  for (let at = 0; at < text.length && left >= 0; at++) {
    const unit = text.charCodeAt(at);
    // Each half of a surrogate pair stands for two bytes.
    if (unit > 0x7f) left -= unit > 0x7ff && unit >> 11 !== 0x1b ? 2 : 1;
  }
  return left >= 0;
}

function read(text: string, limits: Limits): unknown {
  if (!fits(text, limits.bytes)) throw tooLarge("A packet", "bytes", limits);
  return parseText(text, { ...limits, values: limits.values + HEADER_VALUES }, "A packet");
}

function skim(text: string): Partial<Notice> {
  const [start = "", envelope = ""] = text.slice(0, 4096).split('"envelope"');
  // A relay's "from" has an id too, but that one is a string.
  const id = /"id"\s*:\s*(\d+)/.exec(start)?.[1];
  return {
    of: /"kind"\s*:\s*"(\w+)"/.exec(start)?.[1],
    id: id ? Number(id) : undefined,
    name: /^\s*:\s*\{\s*"([^"\\]+)"/.exec(envelope)?.[1],
  };
}

function restore(packet: Packet & Body, type: AnyClass | undefined, limits: Limits): Envelope {
  return envelopeFromJSON(packet.envelope, classesIn(packet, type), { limits, zone: false });
}

export const json: TextFormat = { write, read, skim, restore };

export interface SinglePeerJson extends TextFormat {
  /** The size of the largest packet that this side takes, to be announced in its hello. */
  maxBytes?: number;
}

/** `json` for a channel on which a packet that is too large may cost the link. It heeds what the peer announces. */
export function singlePeerJson(): SinglePeerJson {
  let peersMax = Infinity;
  const format: SinglePeerJson = {
    ...json,
    read(text, limits) {
      const packet = read(text, limits) as { postbus?: unknown; kind?: unknown; maxBytes?: unknown } | null;
      if (packet?.postbus && packet.kind === "hello") peersMax = countOf(packet.maxBytes) || Infinity;
      return packet;
    },
    write(packet, type) {
      const { kind } = packet;
      const maxBytes = countOf(Math.floor(format.maxBytes ?? 0)) || undefined;
      const text = write(kind === "hello" ? ({ ...packet, maxBytes } as Packet) : packet, type);
      if (fits(text, peersMax)) return text;
      // These do their job without their words.
      if (kind === "error") return write({ ...packet, message: undefined, issues: undefined });
      if (kind === "progress") return write({ ...packet, note: undefined });
      if (!(packet as Body).envelope) return text;
      const remedy = "Send less, or raise limits.bytes there, and maxPayload if it uses ws.";
      throw new BusError("too-large", `It is past the receiver's limit of ${peersMax} bytes. ${remedy}`);
    },
  };
  return format;
}
