// What keeps a pool reachable while it has no worker: a seat that offers the routes of the last one. Requests follow
// them into the pool's queue, from any distance, and nothing waits or counts down as it would for a connecting link.
import { listOf, randomId, wordsOf } from "../wire/fields.js";
import { VERSION, type Hello, type RouteNews, type Routes } from "../wire/packets.js";
import type { Seat } from "../wire/transport.js";

/** By id, with the worker's own first. */
export type Offered = Map<string, RouteNews>;

/** Keeps `offered` up to date with the route news at a seat. A second listener on the worker would slow every job. */
export function followRoutes(seat: Seat, offered: Offered): void {
  const receive = seat.receive.bind(seat);
  seat.receive = (data): void => {
    const packet = data as Routes | null;
    if (packet?.kind === "routes" && packet.postbus === VERSION) {
      for (const id of wordsOf(packet.gone)) offered.delete(id);
      for (const news of listOf(packet.routes, 1e5) as (RouteNews | null)[]) if (news) offered.set(news.id, news);
    }
    receive(data);
  };
}

/** Plays the far side of the handshake. Events that are sent to the seat end there. */
export function standIn(seat: Seat, offered: Offered): void {
  const routes = [...offered.values()]
    .filter((news) => !news.connecting)
    .map((news) => {
      // New ids, since the buses that had the old ones are gone, and requests addressed to them must fail.
      const id = randomId();
      return { ...news, id, path: [id, ...wordsOf(news.path).slice(1)], hidden: true };
    });
  const { id = randomId(), name } = routes[0] ?? {};
  let ack: string | undefined;
  seat.attach({ post: (packet) => (ack ??= (packet as Hello).nonce) });
  seat.receive({ postbus: VERSION, kind: "hello", versions: [VERSION], id, name, nonce: id, ack });
  seat.receive({ postbus: VERSION, kind: "routes", routes });
}
