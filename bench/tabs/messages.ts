import { Message } from "postbus";
import * as z from "zod";

export class Sum extends Message("Sum", { sum: z.number() }) {}
export class Add extends Message("Add", { a: z.number(), b: z.number() }, { reply: Sum }) {}

export class Done extends Message("Done", { worker: z.string() }) {}
/** `life` tells one document from another, and `number` counts its jobs. */
export class Job extends Message("Job", { life: z.string(), number: z.int() }, { reply: Done }) {}
