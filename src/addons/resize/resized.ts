import * as z from "zod/mini";
import { Message } from "../../index.js";

/** The event that `reportSize()` sends. List it in the widget's `allow.outgoing` and the host's `allow.incoming`. */
export class Resized extends Message(
  "Resized",
  {
    /** The height that the widget wants, in CSS pixels. */
    height: z.number().check(z.nonnegative()),
    /** How many windows are above the sender's. It tells a widget's own size from that of a widget inside it. */
    depth: z.optional(z.number()),
  },
  { retain: true },
) {}
