// A worker, from outside. Packets go through the worker's own `postMessage`: WebKit holds back what the main thread
// posts on a port until its task ends.
import { transportOf, type Seat, type Terminal, type Transport } from "../wire/transport.js";
import type { Global } from "./global-types.js";
import { claim, feed, intercept, listen, noteEmulated, postTo, undoAll } from "./listen.js";
import { joinSharedWorker } from "./shared-worker.js";

export const WORKER_HINT = "Check that it calls bus.connect(toOwner())";
const NOT_LOADED = "failed to load. Check its URL, its MIME type and its syntax";

/** `onThrow` is for an error before the worker has said a word: it may be a syntax error, or the worker may live on. */
export function seatWorker(
  worker: Global<"Worker">,
  seat: Seat,
  onEnd: (reason: string) => void,
  onThrow: (reason: string) => void,
): () => void {
  const stop = undoAll(
    noteEmulated(worker),
    feed(worker, seat, () => onEnd("closed itself")),
    intercept(worker, "terminate", () => onEnd("was terminated")),
    listen(worker, {
      error: (event: Event | ErrorEvent) => {
        if (seat.heard) return;
        if ("message" in event) onThrow(`threw before it connected: ${event.message}`);
        else onEnd(NOT_LOADED);
      },
    }),
  );
  seat.expect();
  seat.attach({ post: postTo(worker) });
  return stop;
}

/** Reaches a `Worker` or `SharedWorker`, which connects with `toOwner()`. Closing the link does not terminate it. */
export function toWorker(worker: Global<"Worker"> | Global<"SharedWorker">): Transport {
  if (!(worker as unknown as Partial<EventTarget> | undefined)?.addEventListener) {
    throw new TypeError("toWorker() takes a Worker or a SharedWorker. In Node, use toThread() from postbus/node.");
  }
  // Chromium does not always fire `error` for a shared worker whose script fails to load.
  const hint = "port" in worker ? `${WORKER_HINT}, and that its script loads` : WORKER_HINT;
  function join(terminal: Terminal): () => void {
    if ("port" in worker) return joinSharedWorker(worker, terminal, NOT_LOADED);
    const seat = terminal.addSeat();
    return seatWorker(
      worker,
      seat,
      (reason) => terminal.end(reason),
      (reason) => seat.abandon(reason),
    );
  }
  return transportOf({
    label: "the worker",
    start: (terminal) => ({ stop: undoAll(claim(worker, terminal), join(terminal)), hint: () => hint }),
  });
}
