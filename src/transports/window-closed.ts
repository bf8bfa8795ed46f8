import type { Running, Terminal } from "../wire/transport.js";

const CLOSED_OR_CUT = "was closed, or a Cross-Origin-Opener-Policy header on either page cut it off";

/** A poll that ends the link when a window is closed: one poll late, since its last messages may be under way. */
export function endWhenClosed(target: Window, terminal: Terminal): () => void {
  let closed = false;
  return () => {
    if (closed) terminal.end(CLOSED_OR_CUT);
    closed = target.closed;
  };
}

/** Fails a link whose far window is not there at all. */
export function endAtOnce(terminal: Terminal, reason: string): Running {
  terminal.addSeat().expect();
  terminal.end(reason);
  return { stop: () => {} };
}
