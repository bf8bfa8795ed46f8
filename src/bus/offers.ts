// Route news coming in: what a neighbour says, turned into routes that keep to its link's lists and stamps.
import { BusError } from "../errors.js";
import { fits, type Limits } from "../limits.js";
import { permitted } from "../link/lists.js";
import type { Session } from "../link/session.js";
import { countOf, isWord, listOf, stampOf, wordOf, wordsOf } from "../wire/fields.js";
import { ANY_CLASS, MAX_HOPS, type RouteNews, type Routes } from "../wire/packets.js";
import { passesThrough, type Route, type RouteTable } from "./routes.js";

/** The most that a guarded peer's routes may weigh together, in characters: some ten thousand ordinary ones. */
const MAX_WEIGHT = 4e6;
const NEWS_LIMITS: Limits = { bytes: MAX_WEIGHT, values: 1e6, depth: 8, pending: 1 };

function weigh(route: Route | undefined): number {
  if (!route) return 0;
  const words = [route.id, ...route.path, ...route.handles, ...route.hears];
  return words.reduce((sum, word) => sum + word.length + 16, 256);
}

export class Offers {
  readonly #session: Session;
  readonly #table: RouteTable;
  readonly #busId: string;
  readonly #routes = new Map<string, Route>();
  #weight = 0;

  constructor(session: Session, table: RouteTable, busId: string) {
    this.#session = session;
    this.#table = table;
    this.#busId = busId;
  }

  /** Throws when a guarded peer says too much; what fits is kept. */
  read({ routes, gone }: Routes): void {
    const { guarded, driver } = this.#session.link;
    if (guarded && !fits(NEWS_LIMITS, [routes, gone])) {
      throw new BusError("too-large", `Route news from ${driver.label} was dropped: it is far too large.`);
    }
    let refused = false;
    for (const id of wordsOf(gone)) this.#set(id, undefined);
    for (const news of listOf(routes, 1e5) as (RouteNews | undefined)[]) {
      if (!isWord(news?.id)) continue;
      const route = this.#routeOf(news);
      // Strangers behind the peer must not be able to crowd out the peer's own workers.
      const room = news.guards ? MAX_WEIGHT : 2 * MAX_WEIGHT;
      const hasRoom = !guarded || this.#weight + weigh(route) - weigh(this.#routes.get(news.id)) <= room;
      this.#set(news.id, hasRoom ? route : undefined);
      refused ||= !hasRoom;
    }
    if (refused) throw new BusError("overloaded", `Some routes from ${driver.label} were dropped: it has too many.`);
  }

  clear(): void {
    for (const id of this.#routes.keys()) this.#set(id, undefined);
  }

  #set(id: string, route: Route | undefined): void {
    const before = this.#routes.get(id);
    this.#weight += weigh(route) - weigh(before);
    this.#table.replace(before, route);
    if (route) this.#routes.set(id, route);
    else this.#routes.delete(id);
  }

  #routeOf(news: RouteNews): Route | undefined {
    const session = this.#session;
    const { link, prefix } = session;
    const path = wordsOf(news.path, MAX_HOPS);
    const connecting = news.connecting === true;
    const isNeighbour = news.id === session.peerId;
    const classes = (names: unknown): Set<string> => {
      const listed = wordsOf(names).filter((name) => connecting || name !== ANY_CLASS);
      return new Set(permitted(link.outgoing, listed));
    };
    const handles = classes(news.handles);
    const hears = classes(news.hears);
    if (path.length === MAX_HOPS || passesThrough([news.id, ...path], this.#busId)) return undefined;
    if (link.outgoing && !isNeighbour && handles.size + hears.size === 0) return undefined;
    return {
      id: prefix + news.id,
      name: link.guarded || isNeighbour ? session.peerName : (wordOf(news.name) ?? (connecting ? undefined : "")),
      origin: session.origin ?? stampOf(news.origin),
      path: [...(path.length > 0 ? path : [news.id]), session.token],
      guards: Math.min(countOf(news.guards), MAX_HOPS) + (prefix ? 1 : 0),
      handles,
      hears,
      revision: countOf(news.revision),
      text: !!news.text || !!link.driver.text,
      aside: !!news.aside,
      connecting,
      link,
      seat: session.seat,
      session,
    };
  }
}
