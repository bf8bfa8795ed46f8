import { Message, transfer } from "postbus";
import * as z from "zod/mini";

/** `instance` differs for each worker and each document; `caller` is the origin stamped on the request. */
export class Identity extends Message("Identity", {
  name: z.string(),
  instance: z.string(),
  caller: z.optional(z.string()),
}) {}
export class Who extends Message("Who", {}, { reply: Identity }) {}

// Each of these jobs reports progress as it starts.
/** Ends only when its signal fires, and notes "aborted". */
export class Hang extends Message("Hang") {}
/** Ignores its signal, and ends at the `Release` with its key. */
export class Hold extends Message("Hold", { key: z.string() }, { reply: Identity }) {}
export class Release extends Message("Release", { key: z.string() }) {}
/** Never yields: for ever, if `milliseconds` is left out. With `pings`, it publishes that many first. */
export class Spin extends Message("Spin", {
  milliseconds: z.optional(z.number()),
  pings: z.optional(z.number()),
  silent: z.optional(z.boolean()),
}) {}
/** Stops the thread, as a breakpoint does, until the URL answers. */
export class Block extends Message("Block", { url: z.string() }, { reply: Identity }) {}

/** Calls `self.close()`, awaits that many times, and replies. */
export class Quit extends Message("Quit", { awaits: z.number() }, { reply: Identity }) {}

export class Tick extends Message("Tick", { count: z.number() }) {}
/** Endless. Notes "stream ended" when its generator ends. */
export class Count extends Message("Count", {}, { stream: Tick }) {}

export class Ping extends Message("Ping", { text: z.string() }) {}
export class Theme extends Message("Theme", { text: z.string() }, { retain: true }) {}

/** What a far side has heard and done, in order, and when. */
export class Journal extends Message("Journal", { notes: z.array(z.string()), times: z.array(z.number()) }) {}
export class ReadJournal extends Message("ReadJournal", {}, { reply: Journal }) {}

/** Only a test's own page handles it. */
export class AskPage extends Message("AskPage") {}

const actions = [
  "close",
  "crash",
  "remount",
  "remount at once",
  "unmount",
  "ping",
  "ask page",
  "reload",
  "jump",
  "rewrite",
] as const;
export class Do extends Message("Do", { action: z.enum(actions), to: z.optional(z.string()) }) {}

export class Parcel extends Message("Parcel", { goods: transfer(z.unknown()) }) {}
export class SendBack extends Message("SendBack", { parcel: Parcel.schema() }, { reply: Parcel }) {}
export class Canvas extends Message("Canvas", {
  canvas: transfer(z.instanceof(globalThis.OffscreenCanvas ?? Object)),
}) {}

export class Anything extends Message("Anything", { value: z.unknown() }) {}
export class Echo extends Message("Echo", { value: z.unknown() }, { reply: Anything }) {}
const oddity = { depth: z.optional(z.number()) };
export class MakeOddity extends Message("MakeOddity", oddity, { reply: Anything }) {}
/** Yields a plain item, then the oddity. */
export class StreamOddity extends Message("StreamOddity", oddity, { stream: Anything }) {}

export class Line extends Message("Line", { item: z.string(), count: z.number() }) {}
export class Cart extends Message(
  "Cart",
  {
    owner: z.object({ name: z.string(), tags: z.array(z.string()) }),
    lines: z.array(Line.schema()),
    prices: z.map(z.string(), z.object({ cents: z.number() })),
    coupons: z.set(z.string()),
    byShelf: z.record(z.string(), Line.schema()),
  },
  { reply: (): typeof Receipt => Receipt },
) {}
export class Receipt extends Message("Receipt", {
  received: z.unknown(),
  lines: z.array(Line.schema()),
  byShelf: z.record(z.string(), Line.schema()),
}) {}
