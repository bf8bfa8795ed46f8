import { BusError } from "../errors.js";
import { DEFAULT_BYTES } from "../limits.js";
import type { Channel, Terminal } from "../wire/transport.js";
import type { LinkTerms } from "./terms.js";

/** New messages can be refused, but answers cannot: a peer that asks and never reads loses its link. */
export function checkBacklog(link: LinkTerms & Terminal, channel: Channel, refusable: boolean): void {
  if (!channel.backlog) return;
  const { packets, bytes } = channel.backlog();
  const { limits, driver } = link;
  // A packet that waits takes more room than its text.
  const load = (bytes + packets * 256) / (4 * Math.max(limits.bytes, DEFAULT_BYTES));
  if (load < 2 && !(refusable && (load >= 1 || packets >= limits.pending))) return;
  const error = new BusError("overloaded", `Too much waits to be written to ${driver.label}. Send more slowly.`);
  if (load >= 2) link.end("stopped reading", error);
  throw error;
}
