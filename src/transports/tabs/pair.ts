// The channel between the leader and one other tab, from either end.
import { BusError } from "../../errors.js";
import type { RouteNews } from "../../wire/packets.js";
import type { Timer } from "../../wire/timer.js";
import type { Seat } from "../../wire/transport.js";
import { routesIn } from "../gathering.js";
import { feed, GONE, undoAll, type Undo } from "../listen.js";
import { LAST_WORDS, watchLock } from "../locks.js";

export const LEFT = "was closed, navigated or frozen";

export interface Pair {
  channel: string;
  /** The other tab's lock. */
  lock: string;
  /** Whether a request must be addressed to take a route that is offered to the other tab. */
  isAside(news: RouteNews): boolean;
  receive(data: unknown): void;
  /** The other tab has gone. */
  onEnd(): void;
}

function post(channel: BroadcastChannel, data: unknown, transfer: object[] | undefined): void {
  try {
    channel.postMessage(data);
  } catch (cause) {
    const stuck = transfer?.find((each) => !/^(ArrayBuffer|ImageBitmap)$/.test(each.constructor.name));
    if (!stuck) throw cause;
    const why = `Nothing can be moved between tabs, and its ${stuck.constructor.name} cannot be copied.`;
    throw new BusError("unserializable", `${why} Send data in its place.`, { cause });
  }
}

/** Starts the handshake. The undo says goodbye, and leaves the seat as it is. */
export function joinPair(seat: Seat, pair: Pair): Undo {
  const channel = new BroadcastChannel(pair.channel);
  const end = (): void => pair.onEnd();
  let timer: Timer;
  const stop = undoAll(
    feed(channel, pair, end),
    watchLock(pair.lock, () => (seat.heard ? (timer = setTimeout(end, LAST_WORDS)) : end())),
  );
  seat.attach({
    origin,
    post(data, transfer): void {
      for (const news of routesIn(data)) if (pair.isAside(news)) news.aside = true;
      post(channel, data, transfer);
    },
    // What is sent now would be lost, and can wait for the next leader.
    verify: () => timer && end(),
  });
  return () => {
    stop();
    clearTimeout(timer);
    channel.postMessage(GONE);
    channel.close();
  };
}
