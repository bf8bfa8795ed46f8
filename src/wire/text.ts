// Packets as JSON text.
import { tooLarge, type Limits } from "../limits.js";
import { definitionOf } from "../message/definition.js";
import { envelopeFromJSON } from "../message/json/read.js";
import { parseText } from "../message/json/text.js";
import { envelopeToJSON } from "../message/json/write.js";
import type { Envelope } from "../message/envelope-name.js";
import type { AnyClass } from "../message/types.js";
import type { Body, Notice, Packet } from "./packets.js";
import type { TextFormat } from "./transport.js";

/** Room for a header or for route news, so that `limits.values` holds for the envelope alone. */
const HEADER_VALUES = 5e5;

/** The classes that a packet's envelope may be of. */
function classesIn({ kind }: Packet, type: AnyClass | undefined): readonly AnyClass[] {
  if (!type) return [];
  if (kind === "request" || kind === "event") return [type];
  return kind === "failure" ? definitionOf(type).failures() : definitionOf(type).answers();
}

function write(packet: Packet, type?: AnyClass): string {
  // The envelope goes last, so that `skim` finds the header at the start.
  const { envelope, ...header } = packet as Body;
  return JSON.stringify({
    ...header,
    transfer: undefined,
    envelope: envelope && envelopeToJSON(envelope, classesIn(packet, type)),
  });
}

function read(text: string, limits: Limits): unknown {
  // A character takes up to three bytes of UTF-8, so only a text near the limit has to be counted.
  const fits =
    text.length * 3 <= limits.bytes ||
    (text.length <= limits.bytes && new TextEncoder().encode(text).length <= limits.bytes);
  if (!fits) throw tooLarge("A packet", "bytes", limits);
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
  return envelopeFromJSON(packet.envelope, classesIn(packet, type), { limits });
}

export const json: TextFormat = { write, read, skim, restore };
