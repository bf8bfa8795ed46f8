// The short form of a plain request or reply: one array in place of two objects and five keys, each of which
// structured clone would pay for at both ends. With the feature "tape", the fields need no objects either.
import type { Payload } from "../message/codec/payload.js";
import { damaged, type Tape } from "../message/codec/tape.js";
import type { Answer, Packet, Request } from "./packets.js";
import { readShape, writeShape } from "./taped.js";

/** The rest is the fields; or a shape and its values; or the five parts of a light tape. */
export type Short = [mark: "postbus", isReply: boolean, id: number, name: string, ...rest: unknown[]];

/** Whether a packet has no header fields but `postbus`, `kind` and a call's `id`. */
export function hasPlainHeader(packet: Packet): boolean {
  let spare = packet.kind === "event" ? 2 : 3;
  for (const _ in packet) spare--;
  return spare === 0;
}

export function toShort(packet: Packet, payload: Payload, flat: boolean): Short | undefined {
  const { kind, id } = packet as Answer | Request;
  const { name, transfer, row, tape } = payload;
  const isReply = kind === "reply";
  if ((!isReply && kind !== "request") || name === undefined || transfer || !hasPlainHeader(packet)) return undefined;
  if (flat && row) return ["postbus", isReply, id, name, writeShape(row.shape), ...row.values];
  if (!flat || !tape) return ["postbus", isReply, id, name, payload.fields];
  return ["postbus", isReply, id, name, tape.words, tape.floats, tape.strings, tape.shapes.map(writeShape), tape.rest];
}

export function isShort(data: unknown): data is Short {
  return Array.isArray(data) && data[0] === "postbus" && typeof data[3] === "string";
}

/** Gives `arrival` the row or the tape of a short packet, if it has one. */
export function readFlat(short: Short, arrival: Payload): void {
  try {
    if (typeof short[4] === "string") {
      const shape = readShape(short[4]);
      const values = short.slice(5);
      if (values.length !== shape.keys.length || values.includes(undefined))
        throw new RangeError("Its row lacks a value");
      arrival.fields = shape.make(values);
    } else if (short.length > 5) {
      const [words, floats, strings, shapes, rest] = short.slice(4) as unknown[][];
      if (![words, floats, strings, rest].every(Array.isArray)) throw new TypeError("Its tape lacks a part");
      arrival.fields = undefined;
      arrival.tape = { words, floats, strings, shapes: (shapes as string[]).map(readShape), rest } as Tape;
    }
  } catch (cause) {
    arrival.fault = damaged(cause);
  }
}
