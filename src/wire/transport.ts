// The interface between links and transports. A transport moves data and reports a peer's coming and going; a link
// gives the data its meaning.
import type { BusError } from "../errors.js";
import type { Limits } from "../limits.js";
import type { Payload } from "../message/codec/payload.js";
import type { Envelope } from "../message/envelope-name.js";
import type { AnyClass } from "../message/types.js";
import type { Body, Notice, Packet, WireTape } from "./packets.js";

/** A way to reach a peer, for `bus.connect()`. Made by `toWorker`, `toFrame`, `toPort` and the like; opaque. */
export interface Transport {
  readonly "~driver": unknown;
}

export interface Driver {
  /** Names the far end in errors: "the worker". */
  label: string;
  /** The peer may be a stranger, so the link needs `allow`. */
  guarded?: boolean;
  /** The channel carries text, in this format. */
  text?: TextFormat;
  /** The channel is the app's own code and may not clone as the platform does, so packets go one by one. */
  custom?: boolean;
  /** Lets a guarded link take tapes. Only the transports that are often guarded bring it, since it weighs on a bundle. */
  takeGuarded?: (tape: WireTape, name: string) => Payload;
  /** The link's peers are separate pages, so one's request reaches another only when addressed to it. */
  hub?: boolean;
  /** Overrules whether a request that names no peer goes on from a seat to another, or without `to` is handled here. */
  passes?(from: Seat, to: Seat | undefined): boolean | undefined;
  start(terminal: Terminal): Running;
}

export interface Running {
  stop(): void;
  /** What to check when no peer has come in time. */
  hint?(): string;
  queue?: JobQueue;
}

/** The link, as its transport sees it. A `reason` continues a sentence about the far end: "was terminated". */
export interface Terminal {
  readonly limits: Limits;
  /** How many requests from its peers are unfinished. A handler counts until it ends, even if its caller has gone. */
  serving: number;
  /** `"left"` means that the peer closed its link, or speaks no protocol that we do. */
  addSeat(onChange?: (change: "opened" | "left") => void): Seat;
  /** Ends the link for good. A `fault` is also reported, and told to the peer. */
  end(reason: string, fault?: BusError): void;
  /** Tells the console of a refused peer, once for each cause. The peer must have no say in `cause`. */
  warn(cause: string, text: string): void;
}

/** A place on a link for one peer at a time. A pool has a seat for each worker, a shared worker for each page. */
export interface Seat {
  /** Messages are waiting for a peer here. */
  readonly expected: boolean;
  /** The peer has answered on the current channel. */
  readonly heard: boolean;
  /** It is open, and no call is under way in either direction. */
  readonly idle: boolean;
  /** The peer has closed itself, and is saying its last words. */
  readonly closing: boolean;
  /** A peer is on its way: messages wait for it, for `connectTimeout` at most. */
  expect(): void;
  /** Stops that wait. A peer that comes after all is still welcome. */
  abandon(reason: string): void;
  /** Starts the handshake on a channel. */
  attach(channel: Channel): void;
  /** Takes what the channel delivered; `null` stands for something that could not be read. */
  receive(data: unknown): void;
  /** The channel is no more, and its peer with it. */
  detach(reason: string): void;
  /** Detaches, abandons and gives up the seat. */
  remove(reason: string | BusError): void;
}

export interface Channel {
  /** Throws when the data cannot be sent. */
  post(data: unknown, transfer?: object[]): void;
  /** The peer's origin, from the platform. */
  origin?: string;
  /** Detaches now if the peer is gone. For a transport that would otherwise find out at its next poll. */
  verify?(): void;
  /** Ends the link if too much waits for a peer that reads slowly. Before that, it throws for what is `refusable`. */
  checkRoom?(refusable: boolean): void;
}

/** Supplied by text transports, so that other apps do not bundle the JSON reader. */
export interface TextFormat {
  /** `type` is the class of the request or event that the packet is, or answers. */
  write(packet: Packet, type?: AnyClass): string;
  /** Throws `invalid` or `too-large`. The envelope of the result is still JSON data. */
  read(text: string, limits: Limits): unknown;
  /** Whatever can be made out of a text that `read` refused. */
  skim(text: string): Partial<Notice>;
  restore(packet: Packet & Body, type: AnyClass | undefined, limits: Limits): Envelope;
}

/** A request, as a pool's queue sees it. */
export interface Job {
  /** The queue's own note of where the job waits or runs, which is quicker to find here than in a map. */
  place: unknown;
  /** How it would get to the worker in this seat, if that may run it. */
  wayTo(seat: Seat): object | undefined;
  /** Takes what `wayTo` has just given. */
  runBy(way: object): void;
  /** Looks for a handler afresh. */
  dispatch(): void;
  fail(error: BusError): void;
}

/** Supplied by the pool, so that other apps do not bundle it. */
export interface JobQueue {
  /** How many jobs wait. */
  readonly length: number;
  add(job: Job): void;
  /** The job's caller gave up, but its handler has not ended. */
  abort(job: Job): void;
  /** The job needs neither a place in the queue nor a worker any more. */
  remove(job: Job): void;
  /** Routes have changed: starts nothing until `resume`, and has each waiting job dispatched again. */
  pause(): void;
  resume(): void;
  /** Fails every waiting job. */
  close(error: BusError): void;
}

export function transportOf(driver: Driver): Transport {
  return { "~driver": driver };
}

export function driverOf(transport: Transport): Driver {
  const driver = (transport as Transport | undefined)?.["~driver"];
  if (!driver) throw new TypeError("connect() takes a transport, such as toWorker(worker) or toFrame(iframe).");
  return driver as Driver;
}
