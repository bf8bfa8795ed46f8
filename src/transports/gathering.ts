// Holding events for peers whose number is not known yet. A publisher holds an event for a `connecting` route, and
// sends it to each bus whose path has that route's first hop. A seat's own route stands for one peer only, so a
// gathering offers a route of its own making, and writes its hop into the routes of all who come.
import { BusError } from "../errors.js";
import { listOf, randomId } from "../wire/fields.js";
import { ANY_CLASS, VERSION, type Hello, type RouteNews, type Routes } from "../wire/packets.js";
import type { Timer } from "../wire/timer.js";
import type { Seat, Terminal } from "../wire/transport.js";

/** A bus keeps why its last peer went, to explain later errors, but not when the code is `closed`. */
const NO_FAULT = /* @__PURE__ */ new BusError("closed", "Nobody was there.");

/** How long a context that has just been started holds its events for the pages that are open already. */
export const SEARCH_TIME = 5000;

/** The routes in a packet of route news. Such a packet is never batched or packed. */
export function routesIn(data: unknown): RouteNews[] {
  const packet = data as Routes | null | undefined;
  if (packet?.kind !== "routes" || packet.postbus !== VERSION) return [];
  return (listOf(packet.routes, 1e5) as (RouteNews | null)[]).filter((news): news is RouteNews =>
    Array.isArray(news?.path),
  );
}

/** Plays the far side of a handshake, and offers no bus: the seat is open, and waits for nobody. */
export function openAlone(seat: Seat, text = false, routes: RouteNews[] = []): void {
  const say = (packet: object): void => seat.receive(text ? JSON.stringify(packet) : packet);
  const id = randomId();
  let ack: string | undefined;
  seat.attach({ post: (hello) => (ack ??= ((text ? JSON.parse(hello as string) : hello) as Hello).nonce) });
  say({ postbus: VERSION, kind: "hello", versions: [VERSION], id, nonce: id, ack });
  say({ postbus: VERSION, kind: "routes", routes });
}

/**
 * Removes a seat of a link that serves whoever comes. A peer that leaves in mid-handshake is no failure of that link,
 * so the seat is opened first, and its `onChange` hears of that.
 */
export function dismiss(seat: Seat, reason: string, text = false): void {
  seat.detach(reason);
  openAlone(seat, text);
  seat.remove(NO_FAULT);
}

export class Gathering {
  readonly #terminal: Terminal;
  readonly #text: boolean;
  #hop = "";
  #seat: Seat | undefined;
  #timer: Timer;

  constructor(terminal: Terminal, text = false) {
    this.#terminal = terminal;
    this.#text = text;
  }

  /** Events are held from now until `end`, or for `patience` milliseconds. */
  begin(patience: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.end(), patience);
    if (this.#seat) return;
    const id = (this.#hop = randomId());
    this.#seat = this.#terminal.addSeat();
    openAlone(this.#seat, this.#text, [{ id, path: [id], handles: [], hears: [ANY_CLASS], connecting: true }]);
  }

  /** Takes what a peer sent, before its seat does, until that is open. A later listener is owed no earlier event. */
  welcome<T>(data: T): T {
    if (this.#seat) for (const { path } of routesIn(data)) path.push(this.#hop);
    return data;
  }

  end(): void {
    const seat = this.#seat;
    this.#seat = undefined;
    clearTimeout(this.#timer);
    seat?.remove(NO_FAULT);
  }
}
