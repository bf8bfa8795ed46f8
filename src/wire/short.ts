// The short form of a plain request or reply: one array in place of two objects and five keys, each of which
// structured clone would pay for at both ends. With the feature "flat", the fields need no objects either.
import type { Payload } from "../message/codec/payload.js";
import { damaged, type Row, type Tape } from "../message/codec/tape.js";
import { stringify } from "../message/platform.js";
import { newList } from "../message/shape/new-object.js";
import { shapeOfSent, type Shape } from "../message/shape/shape.js";
import type { Answer, Packet, Request } from "./packets.js";
import { readShapes, remembering, writeShapes } from "./taped.js";

/**
 * After the name come the fields, or the five parts of a light tape. A row has 0 or 1 for `isReply`, a label in the
 * place of the name, and then its values.
 */
export type Short = [mark: "postbus", isReply: boolean | number, id: number, name: string, ...rest: unknown[]];

const HEAD = 4;
const { isArray } = Array;

/** Whether a packet has no header fields but `postbus`, `kind` and a call's `id`. */
export function hasPlainHeader(packet: Packet): boolean {
  let spare = packet.kind === "event" ? 2 : 3;
  for (const _ in packet) spare--;
  return spare === 0;
}

function labelOf(name: string, { shape }: Row): string {
  // Classes that share a schema share its shapes.
  if (shape.label?.name !== name) shape.label = { name, text: stringify([name, ...shape.keys]) };
  return shape.label.text;
}

const readLabel = /* @__PURE__ */ remembering((label): { name: string; shape: Shape } => {
  const [name, ...keys] = JSON.parse(label) as string[];
  return { name: String(name), shape: shapeOfSent(keys) };
});

export function toShort(packet: Packet, payload: Payload, flat: boolean): Short | undefined {
  const { kind, id } = packet as Answer | Request;
  const { name, transfer, row, tape } = payload;
  const isReply = kind === "reply";
  if ((!isReply && kind !== "request") || name === undefined || transfer || !hasPlainHeader(packet)) return undefined;
  if (flat && row) return ["postbus", +isReply, id, labelOf(name, row), ...row.values];
  if (!flat || !tape) {
    const { fields } = payload;
    return payload.fault ? undefined : ["postbus", isReply, id, name, fields];
  }
  return ["postbus", isReply, id, name, tape.words, tape.floats, tape.strings, writeShapes(tape.shapes), tape.rest];
}

export function isShort(data: unknown): data is Short {
  return Array.isArray(data) && data[0] === "postbus" && typeof data[3] === "string";
}

/** Gives `arrival` the row or the tape of a short packet, if it has one. */
export function readFlat(short: Short, arrival: Payload): void {
  try {
    if (typeof short[1] === "number") {
      const { name, shape } = readLabel(short[3]);
      const values = newList(shape.keys.length);
      for (let at = 0; at < values.length; at++) values[at] = short[HEAD + at];
      arrival.name = name;
      if (short.length !== HEAD + values.length) throw new RangeError("Its values do not match its keys");
      arrival.fields = shape.make(values);
    } else if (short.length > HEAD + 1) {
      const { 4: words, 5: floats, 6: strings, 7: shapes, 8: rest } = short;
      if (!(isArray(words) && isArray(floats) && isArray(strings) && isArray(rest)))
        throw new TypeError("Its tape lacks a part");
      arrival.fields = undefined;
      arrival.tape = { words, floats, strings, shapes: readShapes(shapes as string), rest } as Tape;
    }
  } catch (cause) {
    arrival.fault = damaged(cause);
  }
}
