import { BusError } from "../errors.js";
import { DEFAULT_BYTES } from "../limits.js";
import type { Terminal } from "../wire/transport.js";

/** What waits because the peer reads slowly. */
export interface Backlog {
  packets: number;
  bytes: number;
}

/** New messages can be refused, but answers cannot: a peer that asks and never reads loses its link. */
export function checkBacklog(terminal: Terminal, { packets, bytes }: Backlog, refusable: boolean): void {
  const { limits } = terminal;
  // A packet that waits takes more room than its text.
  const load = (bytes + packets * 256) / (4 * Math.max(limits.bytes, DEFAULT_BYTES));
  if (load < 2 && !(refusable && (load >= 1 || packets >= limits.pending))) return;
  const error = new BusError("overloaded", "Too much waits to be written to the socket. Send more slowly.");
  if (load >= 2) terminal.end("stopped reading", error);
  else throw error;
}
