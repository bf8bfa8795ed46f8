import { Failure, Message, transfer } from "postbus";
import * as z from "zod";

export class Said extends Message("Said", { by: z.string(), n: z.number().default(0) }) {}
export class Refused extends Failure("Refused", { why: z.string() }) {}
export class Ask extends Message("Ask", { n: z.number().default(0) }, { reply: Said, throws: Refused }) {}
export class Count extends Message("Count", { upTo: z.number() }, { stream: Said }) {}
/** For requests that stay unanswered until the test says otherwise. */
export class Slow extends Message("Slow") {}
export class Secret extends Message("Secret", { text: z.string().default("") }) {}

export class Note extends Message("Note", { n: z.number().default(0) }) {}
export class Theme extends Message("Theme", { colour: z.string() }, { retain: true }) {}

export class Box extends Message("Box", { value: z.unknown() }) {}
export class Echo extends Message("Echo", { value: z.unknown() }, { reply: Box }) {}
export class Bytes extends Message("Bytes", { buffer: transfer(z.instanceof(ArrayBuffer)) }) {}
export class Plug extends Message("Plug", { port: transfer(z.instanceof(MessagePort)) }) {}
