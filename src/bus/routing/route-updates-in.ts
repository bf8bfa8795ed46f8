// Route updates coming in: what a neighbour says, turned into routes that keep to its link's lists and stamps.
import { BusError } from "../../errors.js";
import { fits, type Limits } from "../../limits.js";
import { permitted } from "../../link/lists.js";
import type { Session } from "../../link/session.js";
import { countOf, isWord, listOf, stampOf, wordOf, wordsOf } from "../../wire/fields.js";
import { ANY_CLASS, MAX_HOPS, type RouteNews, type Routes } from "../../wire/packets.js";
import type { SessionCalls } from "../halves.js";
import { passesThrough, type Route } from "./route-table.js";
import type { Mesh, Unheard } from "./state.js";

/** The most that a guarded peer's routes may weigh together, in characters: some ten thousand ordinary ones. */
const MAX_WEIGHT = 4e6;
/** How many of a peer's buses, and of the classes of each, a warning can be about. */
const MOST_MUTED = 32;
const UPDATE_LIMITS: Limits = { bytes: MAX_WEIGHT, values: 1e6, depth: 8, pending: 1 };

function weigh(route: Route | undefined): number {
  if (!route) return 0;
  const words = [route.id, ...route.path, ...route.handles, ...route.hears];
  return words.reduce((sum, word) => sum + word.length + 16, 256);
}

export interface OfferedRoutes {
  /** Throws when a guarded peer says too much; what fits is kept. */
  read(update: Routes): void;
  clear(): void;
}

export function readRoutes({ bus, table, unheard }: Mesh, session: Session, calls: SessionCalls): OfferedRoutes {
  const { link, prefix } = session;
  const { guarded, driver, outgoing } = link;
  const offered = new Map<string, Route>();
  const muted = new Map<string, Unheard>();
  let weight = 0;

  function read({ routes, gone }: Routes): void {
    if (guarded && !fits(UPDATE_LIMITS, [routes, gone])) {
      throw new BusError("too-large", `Route news from ${driver.label} was dropped: it is far too large.`);
    }
    let refused = false;
    for (const id of wordsOf(gone)) set(id);
    for (const entry of listOf(routes, 1e5) as (RouteNews | undefined)[]) {
      if (!isWord(entry?.id)) continue;
      const route = routeOf(entry);
      // Strangers behind the peer must not be able to crowd out the peer's own workers.
      const room = entry.guards ? MAX_WEIGHT : 2 * MAX_WEIGHT;
      const hasRoom = !guarded || weight + weigh(route) - weigh(offered.get(entry.id)) <= room;
      set(entry.id, hasRoom ? route : undefined);
      if (outgoing && !entry.connecting)
        mute(
          entry.id,
          wordsOf(entry.hears)
            .filter((name) => !outgoing.has(name))
            .slice(0, MOST_MUTED),
        );
      refused ||= !hasRoom;
    }
    if (refused) throw new BusError("overloaded", `Some routes from ${driver.label} were dropped: it has too many.`);
  }

  function clear(): void {
    for (const id of [...offered.keys(), ...muted.keys()]) set(id);
  }

  /** Notes what a bus listens for in vain. */
  function mute(id: string, names: string[]): void {
    const before = muted.get(id);
    for (const name of before?.names ?? []) unheard.put(name, before!, false);
    muted.delete(id);
    if (names.length === 0 || muted.size === MOST_MUTED) return;
    const after = { link, names };
    muted.set(id, after);
    for (const name of names) unheard.put(name, after, true);
  }

  function set(id: string, route?: Route): void {
    const before = offered.get(id);
    mute(id, []);
    weight += weigh(route) - weigh(before);
    table.replace(before, route);
    if (route) offered.set(id, route);
    else offered.delete(id);
  }

  function routeOf(entry: RouteNews): Route | undefined {
    const path = wordsOf(entry.path, MAX_HOPS);
    const connecting = entry.connecting === true;
    const isNeighbour = entry.id === session.peerId;
    const classes = (names: unknown): Set<string> => {
      const listed = wordsOf(names).filter((name) => connecting || name !== ANY_CLASS);
      return new Set(permitted(outgoing, listed));
    };
    const handles = classes(entry.handles);
    const hears = classes(entry.hears);
    if (path.length === MAX_HOPS || passesThrough([entry.id, ...path], bus.id)) return undefined;
    if (outgoing && !isNeighbour && handles.size + hears.size === 0) return undefined;
    return {
      id: prefix + entry.id,
      name: guarded || isNeighbour ? session.peerName : (wordOf(entry.name) ?? (connecting ? undefined : "")),
      origin: session.origin ?? stampOf(entry.origin),
      path: [...(path.length > 0 ? path : [entry.id]), session.token],
      guards: Math.min(countOf(entry.guards), MAX_HOPS) + (prefix ? 1 : 0),
      handles,
      hears,
      revision: countOf(entry.revision),
      text: !!entry.text || !!driver.text,
      aside: !!entry.aside,
      connecting,
      // A stranger may not listen unseen.
      hidden: !guarded && !!entry.hidden,
      link,
      seat: session.seat,
      session,
      calls,
    };
  }

  return { read, clear };
}
