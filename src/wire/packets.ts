// Protocol 1. docs/protocol.md is its specification; a change here must keep every released peer working.
import type { Issue } from "../errors.js";
import type { Payload } from "../message/codec/payload.js";
import type { SealedTape } from "../message/codec/tape.js";
import type { Envelope } from "../message/envelope-name.js";

export const VERSION = 1;

/** The most items that a stream's handler may be ahead of its reader. */
export const MAX_CREDIT = 1024;
/** The most packets in one batch. */
export const MAX_BATCH = 256;
/** The largest `size` of a payload that counts as small, and so may be batched. */
export const SMALL = 64;
/** The longest path that a route or a message may take. */
export const MAX_HOPS = 1000;
/** Stands for every class in the route of a link that is still connecting. */
export const ANY_CLASS = "*";

interface Header<Kind extends string> {
  postbus: number;
  kind: Kind;
}

/** A tape with its strings joined into `texts`. */
export interface WireTape extends Omit<SealedTape, "strings" | "shapes"> {
  /** Each line is a list of keys, as JSON. */
  shapes: string;
  texts: string[];
}

export interface Body {
  envelope?: Envelope;
  /** With the feature "taped" or "flat", these two may stand for the envelope. */
  name?: string;
  tape?: WireTape;
  /** The objects that were moved, so that a relay can move them on without knowing the class. */
  transfer?: object[];
}

export interface Hello extends Header<"hello"> {
  versions: number[];
  features: string[];
  id: string;
  name: string;
  nonce: string;
  ack?: string;
  guarded?: boolean;
}

export interface Bye extends Header<"bye"> {
  nonce: string;
  reason?: string;
}

/** One bus, or one link that is still connecting, as a neighbour tells of it. */
export interface RouteNews {
  id: string;
  name?: string;
  origin?: string;
  path: string[];
  handles: string[];
  hears: string[];
  revision?: number;
  guards?: number;
  text?: boolean;
  aside?: boolean;
  connecting?: boolean;
  /** It leads to a pool that has no worker now, and so to no peer. */
  hidden?: boolean;
}

export interface Routes extends Header<"routes"> {
  routes: RouteNews[];
  gone: string[];
}

/** What a relay adds to a message that it passes on. */
export interface Relayed {
  from?: { id: string; name: string; origin?: string };
  via?: string[];
}

export interface Request extends Header<"request">, Body, Relayed {
  id: number;
  to?: string;
  toName?: string;
  credit?: number;
  progress?: boolean;
  /** The higher leaves a pool's queue first. */
  priority?: number;
}

export interface EventPacket extends Header<"event">, Body, Relayed {
  to?: string[];
  serial?: number;
}

export type AnswerKind = "reply" | "item" | "end" | "failure";

export interface Answer extends Header<AnswerKind>, Body {
  id: number;
}

export interface Progress extends Header<"progress"> {
  id: number;
  fraction: number;
  note?: string;
}

export interface ErrorPacket extends Header<"error"> {
  id: number;
  code: string;
  message?: string;
  issues?: readonly Issue[];
  cause?: unknown;
}

export interface Cancel extends Header<"cancel"> {
  id: number;
}

export interface Pull extends Header<"pull"> {
  id: number;
  credit: number;
}

export interface Batch extends Header<"batch"> {
  /** Packets, and with the feature "brief" the entries that stand for them: see batch.ts. */
  packets: unknown[] | Float64Array;
  names?: string[];
  tape?: WireTape;
}

export interface Packed extends Header<"packed"> {
  tape: Int32Array;
  texts: string[];
  shapes: (readonly string[])[];
  rest: unknown[];
}

/** Precedes a packet that the receiver might be unable to read, so that it knows which call to fail. */
export interface Notice extends Header<"notice"> {
  of: string;
  id?: number;
  name?: string;
}

/** The packets that a bus sends and receives. The others stay inside its links. */
export type BusPacket = Routes | Request | EventPacket | Answer | Progress | ErrorPacket | Cancel | Pull;

export type Packet = BusPacket | Hello | Bye | Batch | Packed | Notice;

/** Whether a packet is a request or an event, and not an answer to one. */
export function isSentUnasked({ kind }: Packet): boolean {
  return kind === "request" || kind === "event";
}

/** Puts a payload into the packet that is its header. */
export function withBody(packet: Packet, payload: Payload | undefined): Packet {
  if (payload) (packet as Body).envelope = payload.envelope;
  if (payload?.fault) throw payload.fault;
  if (payload?.transfer) (packet as Body).transfer = payload.transfer;
  return packet;
}
