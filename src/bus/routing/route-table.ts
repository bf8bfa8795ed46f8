// Who is reachable, and by which way. Each neighbour offers at most one route to each bus; the table keeps them all and
// uses the best. An id is renamed wherever it crosses a guarded link, so all routes to one id allow the same classes.
import type { BusError } from "../../errors.js";
import type { LinkTerms } from "../../link/terms.js";
import { ANY_CLASS } from "../../wire/packets.js";
import type { Seat } from "../../wire/transport.js";
import type { Target } from "../common/addresses.js";
import { Groups } from "../common/groups.js";
import type { LocalBus, Role, Way } from "../halves.js";

/** A way to a bus, or to a link that is still connecting. It is replaced, never changed, but for the bus's own. */
export interface Route extends Way, Record<Role, ReadonlySet<string>> {
  id: string;
  /** Missing only for a connecting link, behind which there may be any name. */
  name?: string;
  origin?: string;
  /** The id of the bus, then the token of each seat that the route came through. A connecting link starts with its own. */
  path: readonly string[];
  /** How many guarded links it crosses. */
  guards: number;
  /** Goes up when the bus gains a listener for a retained class. */
  revision?: number;
  text?: boolean;
  /** It leads through a shared worker to another of its pages. */
  aside?: boolean;
  connecting?: boolean;
  /** It leads to a pool that has no worker now, and so to no peer. */
  hidden?: boolean;
  /** Where it leaves this bus. The bus's route to itself has no seat, and its own connecting link no session. */
  seat?: Seat;
  /** Why the bus's own link never opened; set as the route is withdrawn. */
  failure?: BusError;
}

export interface Changes {
  /** Every route that was offered or withdrawn, or has become the best. */
  touched: Route[];
  best: { id: string; before: Route | undefined; after: Route | undefined }[];
}

export function matches(route: Route, role: Role, name: string, target?: Target): boolean {
  if (!route[role].has(name) && !route[role].has(ANY_CLASS)) return false;
  if (!target) return true;
  if (target.link) return route.link === target.link;
  return target.id === undefined ? (route.name ?? target.name) === target.name : route.id === target.id;
}

/** Negative when `a` is the better way. */
export function compare(a: Route, b: Route): number {
  return a.guards - b.guards || Number(!!a.aside) - Number(!!b.aside) || a.path.length - b.path.length;
}

export function passesThrough(path: readonly string[], busId: string): boolean {
  return path.some((hop) => hop.startsWith(busId) && (hop[busId.length] ?? ".") === ".");
}

export interface RouteTable {
  readonly best: ReadonlyMap<string, Route>;
  /** Takes effect at the next `commit`. */
  replace(before: Route | undefined, after?: Route): void;
  /** Adds a class to the bus's own route or takes it out, at the next `commit`. */
  amend(role: Role, name: string, present: boolean, revise?: boolean): void;
  commit(): Changes;
  isOffered(route: Route): boolean;
  /** The routes that a message could take, those to connecting links too. */
  find(role: Role, name: string, target?: Target): readonly Route[];
}

const ROLES = ["handles", "hears"] as const;

export function routeTable(bus: LocalBus): RouteTable {
  const handles = new Set<string>();
  const hears = new Set<string>();
  const own = { id: bus.id, name: bus.name, path: [bus.id], guards: 0, revision: 0, handles, hears };
  const best = new Map<string, Route>([[bus.id, own]]);
  const offers = new Groups<string, Route>();
  const byLink = new Groups<LinkTerms | undefined, Route>();
  const byClass = { handles: new Groups<string, Route>(), hears: new Groups<string, Route>() };
  const cache = { handles: new Map<string, Route[]>(), hears: new Map<string, Route[]>() };
  const amendments: Parameters<RouteTable["amend"]>[] = [];
  const touched: Route[] = [];

  /** The bus's own route as far as one class goes, so that a change costs the same however many others it has. */
  function ownFor(name: string): Route {
    const only = (names: Set<string>): Set<string> => new Set(names.has(name) ? [name] : []);
    return { ...own, handles: only(handles), hears: only(hears) };
  }

  function replace(before: Route | undefined, after?: Route): void {
    for (const route of [before, after]) {
      if (!route) continue;
      offers.put(route.id, route, route === after);
      byLink.put(route.link, route, route === after);
      touched.push(route);
    }
  }

  function commit(): Changes {
    const changes: Changes = { touched: touched.splice(0), best: [] };
    for (const id of new Set(changes.touched.map((route) => route.id))) {
      const before = best.get(id);
      let after: Route | undefined;
      for (const offer of offers.get(id)) {
        // Between equals the way in use stays, so that messages keep their order.
        if (!after || (compare(offer, after) || (offer.session === before?.session ? -1 : 0)) < 0) after = offer;
      }
      if (after === before) continue;
      if (before) index(before, false);
      if (after) {
        index(after, true);
        best.set(id, after);
        changes.touched.push(after);
      } else best.delete(id);
      changes.best.push({ id, before, after });
    }
    for (const [role, name, present, revise] of amendments.splice(0)) {
      const before = ownFor(name);
      own[role][present ? "add" : "delete"](name);
      if (revise) own.revision++;
      byClass[role].put(name, own, present);
      cache[role].clear();
      const after = ownFor(name);
      changes.touched.push(before, after);
      changes.best.push({ id: own.id, before, after });
    }
    return changes;
  }

  function isOffered(route: Route): boolean {
    return [...offers.get(route.id)].includes(route);
  }

  function find(role: Role, name: string, target?: Target): readonly Route[] {
    return (!target && cache[role].get(name)) || search(role, name, target);
  }

  function search(role: Role, name: string, target?: Target): Route[] {
    const routes = target?.link
      ? [...byLink.get(target.link)]
      : target?.id === undefined
        ? [...byClass[role].get(name), ...byClass[role].get(ANY_CLASS)]
        : [best.get(target.id)];
    const found = routes.filter((route): route is Route => !!route && matches(route, role, name, target));
    // A peer can ask for any name, so only those that somebody has are kept.
    if (!target && byClass[role].has(name)) cache[role].set(name, found);
    return found;
  }

  function index(route: Route, present: boolean): void {
    for (const role of ROLES) {
      cache[role].clear();
      for (const name of route[role]) byClass[role].put(name, route, present);
    }
  }

  return { best, replace, amend: (...amendment) => amendments.push(amendment), commit, isOffered, find };
}
