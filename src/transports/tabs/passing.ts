// Where the leader sends a request that names no peer. A tab's goes to the worker alone, and never to the leader's own
// handlers; the worker's may go to any tab, as a shared worker's does.
import type { Driver, Seat } from "../../wire/transport.js";

/** For the seat of each other tab, the seat of its leader's worker. */
export const workerSeats = /* @__PURE__ */ new WeakMap<Seat, Seat>();

export const passes: Driver["passes"] = (from, to) => {
  if (workerSeats.has(from)) return workerSeats.get(from) === to;
  return (to && workerSeats.get(to) === from) || undefined;
};
