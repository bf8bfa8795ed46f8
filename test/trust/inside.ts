// No public name shows how much a bus remembers, so tests of bounds look inside.
import type { Bus } from "postbus";
import { Dispatcher } from "../../src/bus/dispatch/dispatcher.js";
import type { MeshRouter } from "../../src/bus/routing/router.js";

/** Finds the bus's dispatcher by catching it as the receiver of a call. */
function dispatcherOf(bus: Bus): Dispatcher {
  const { close } = Dispatcher.prototype;
  Dispatcher.prototype.close = function () {
    return this as never;
  };
  try {
    return bus.close() as never;
  } finally {
    Dispatcher.prototype.close = close;
  }
}

/** What a bus remembers. `sent` has an entry for each session. */
export function coreOf(bus: Bus) {
  const { router, ownCalls } = dispatcherOf(bus);
  const { table, waiting, links, neighbours } = router as MeshRouter;
  return { table, waiting, links, ownCalls, sent: neighbours };
}

/** The calls and events that a bus has not finished with. */
export function unfinished(bus: Bus): number {
  const { sent, waiting, ownCalls, links } = coreOf(bus);
  let count = waiting.size + ownCalls.size;
  for (const [calls] of sent.values()) count += calls.sent.size;
  for (const { serving, pendingEvents } of links) count += serving + pendingEvents;
  return count;
}
