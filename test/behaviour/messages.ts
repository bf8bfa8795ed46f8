import { Failure, Message, oneOf, transfer } from "postbus";
import * as z from "zod";

export class Complex {
  constructor(
    readonly re: number,
    readonly im: number,
  ) {}
}

const complex = z.codec(z.tuple([z.number(), z.number()]), z.instanceof(Complex), {
  decode: ([re, im]) => new Complex(re, im),
  encode: ({ re, im }): [number, number] => [re, im],
});

export class Circle extends Message("Circle", { size: z.number() }) {}
export class Square extends Message("Square", { size: z.number() }) {}
export class Sample extends Message("Sample", {
  taken: z.date(),
  serial: z.bigint(),
  tags: z.set(z.string()),
  circles: z.map(z.string(), Circle.schema()),
  squares: z.record(z.string(), Square.schema()),
  shapes: z.array(oneOf(Circle, Square)),
  bytes: z.instanceof(Uint8Array),
  wave: complex,
  label: z.string(),
  note: z.string().optional(),
}) {}

export class Num extends Message("Num", { value: z.number() }) {}
export class Line extends Message("Line", { text: z.string() }) {}
export class Lines extends Message("Lines", { lines: z.array(z.string()) }) {}
export class Overdrawn extends Failure("Overdrawn", { message: z.string(), short: z.bigint(), since: z.date() }) {}

// Requests that the far side handles.

export class Add extends Message("Add", { a: z.number(), b: z.number() }, { reply: Num }) {
  override respond() {
    return new Num({ value: this.a + this.b });
  }
}
export class Greet extends Message(
  "Greet",
  { name: z.string().min(1), greeting: z.string().default("Hello") },
  { reply: Line },
) {}
export class Mirror extends Message("Mirror", { sample: Sample.schema() }, { reply: Sample }) {}
export class Classify extends Message("Classify", { sample: Sample.schema() }, { reply: Lines }) {}
export class Draw extends Message("Draw", { round: z.boolean() }, { reply: [Circle, Square] }) {}
export class Anything extends Message("Anything", { value: z.unknown() }) {}
export class Crash extends Message(
  "Crash",
  { how: z.enum(["throw", "reject", "text", "bus-error", "undeclared", "wrong-reply"]) },
  { reply: Num },
) {}
export class Withdraw extends Message("Withdraw", { amount: z.bigint() }, { throws: Overdrawn }) {}
export class Identity extends Message("Identity", { name: z.string(), origin: z.string().optional() }) {}
export class WhoAsks extends Message("WhoAsks", {}, { reply: Identity }) {}

/** The far side keeps a journal of what it has seen; `Note` adds a line. */
export class ReadJournal extends Message("ReadJournal", {}, { reply: Lines }) {}
export class Note extends Message("Note", { text: z.string() }) {}

/** Reports progress when it starts, and ends when aborted or when `Release` is published. */
export class Hold extends Message("Hold", {}, { reply: Line }) {}
export class Steps extends Message("Steps", { count: z.number() }, { reply: Num }) {}

export class Count extends Message(
  "Count",
  { to: z.number(), after: z.enum(["end", "fail", "crash"]).default("end") },
  { stream: Num, throws: Overdrawn },
) {}
export class Endless extends Message("Endless", {}, { stream: Num }) {}
export class HowMany extends Message("HowMany", {}, { reply: Num }) {}
/** Yields 0 at once, and the next number at each `Release`. */
export class Drip extends Message("Drip", {}, { stream: Num }) {}

const moved = transfer(z.instanceof(Uint8Array));
export class Bytes extends Message("Bytes", { parts: z.array(z.object({ data: moved })) }) {}
export class Reverse extends Message("Reverse", { bytes: Bytes.schema() }, { reply: Bytes }) {}
export class Chunks extends Message("Chunks", { count: z.number() }, { stream: Bytes }) {}
export class StillOwned extends Message("StillOwned", {}, { reply: Num }) {}
export class Handset extends Message("Handset", { port: transfer(z.instanceof(MessagePort)) }) {}
export class Ring extends Message("Ring", { port: transfer(z.instanceof(MessagePort)) }, { reply: Handset }) {}

/** Makes the far side request `Double`, and answer with the outcome. */
export class AskBack extends Message("AskBack", { value: z.number() }, { reply: Line }) {}
/** Makes the far side read all of `Countdown`. */
export class ReadBack extends Message("ReadBack", { from: z.number() }, { reply: Lines }) {}
/** Makes the far side publish `Tock`s. */
export class Announce extends Message("Announce", { count: z.number() }) {}
/** Adds or removes the bus "beyond", which is behind the far side and has the only handler of `Area`. */
export class Extend extends Message("Extend", { present: z.boolean() }) {}
export class Area extends Message("Area", { square: Square.schema() }, { reply: Num }) {}

// Requests that the near side handles.

export class Double extends Message("Double", { value: z.number() }, { reply: Num }) {}
export class Countdown extends Message("Countdown", { from: z.number() }, { stream: Num }) {}

// Events.

export class Tick extends Message("Tick", { n: z.number() }) {}
export class Tock extends Message("Tock", { n: z.number(), at: z.date() }) {}
export class Release extends Message("Release") {}
export class HangUp extends Message("HangUp") {}
export class Theme extends Message("Theme", { colour: z.string() }, { retain: true }) {}
export class Status extends Message("Status", { text: z.string() }, { retain: true }) {}
/** The far side publishes this in the tick in which it connects. */
export class Started extends Message("Started") {}

/** Nobody handles it. */
export class Orphan extends Message("Orphan") {}
/** The far side handles and hears it, but leaves it off its own lists. */
export class Private extends Message("Private") {}
