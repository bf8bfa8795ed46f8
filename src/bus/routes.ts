// Who is reachable, and by which way. Each neighbour offers at most one route to each bus; the table keeps them all and
// uses the best. An id is renamed wherever it crosses a guarded link, so all routes to one id allow the same classes.
import type { BusError } from "../errors.js";
import type { Session } from "../link/session.js";
import type { LinkTerms } from "../link/terms.js";
import { ANY_CLASS } from "../wire/packets.js";
import type { Seat } from "../wire/transport.js";
import { Groups } from "./groups.js";

export type Role = "handles" | "hears";

/** A way to a bus, or to a link that is still connecting. It is replaced, never changed. */
export interface Route extends Record<Role, ReadonlySet<string>> {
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
  /** Where it leaves this bus. The bus's route to itself has none of these, and its own connecting link no session. */
  link?: LinkTerms;
  seat?: Seat;
  session?: Session;
  /** Why the bus's own link never opened; set as the route is withdrawn. */
  failure?: BusError;
}

/** What `to` asks for: one of the three. */
export interface Target {
  id?: string;
  name?: string;
  link?: LinkTerms;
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

export class RouteTable {
  readonly best = new Map<string, Route>();
  readonly #offers = new Groups<string, Route>();
  readonly #byLink = new Groups<LinkTerms | undefined, Route>();
  readonly #byClass = { handles: new Groups<string, Route>(), hears: new Groups<string, Route>() };
  readonly #found = { handles: new Map<string, Route[]>(), hears: new Map<string, Route[]>() };
  #touched: Route[] = [];

  /** Takes effect at the next `commit`. */
  replace(before: Route | undefined, after: Route | undefined): void {
    for (const route of [before, after]) {
      if (!route) continue;
      this.#offers.put(route.id, route, route === after);
      this.#byLink.put(route.link, route, route === after);
      this.#touched.push(route);
    }
  }

  commit(): Changes {
    const changes: Changes = { touched: this.#touched, best: [] };
    this.#touched = [];
    for (const id of new Set(changes.touched.map((route) => route.id))) {
      const before = this.best.get(id);
      let after: Route | undefined;
      for (const offer of this.#offers.get(id)) {
        // Between equals the way in use stays, so that messages keep their order.
        if (!after || (compare(offer, after) || (offer.session === before?.session ? -1 : 0)) < 0) after = offer;
      }
      if (after === before) continue;
      if (before) this.#index(before, false);
      if (after) {
        this.#index(after, true);
        this.best.set(id, after);
        changes.touched.push(after);
      } else this.best.delete(id);
      changes.best.push({ id, before, after });
    }
    return changes;
  }

  isOffered(route: Route): boolean {
    return [...this.#offers.get(route.id)].includes(route);
  }

  /** The routes that a message could take, those to connecting links too. */
  find(role: Role, name: string, target?: Target): readonly Route[] {
    if (target) return this.#search(role, name, target);
    let found = this.#found[role].get(name);
    if (!found) {
      found = this.#search(role, name, undefined);
      // A peer can ask for any name, so only those that somebody has are kept.
      if (this.#byClass[role].has(name)) this.#found[role].set(name, found);
    }
    return found;
  }

  #search(role: Role, name: string, target: Target | undefined): Route[] {
    const found: Route[] = [];
    const collect = (routes: Iterable<Route | undefined>): void => {
      for (const route of routes) if (route && matches(route, role, name, target)) found.push(route);
    };
    if (target?.link) collect(this.#byLink.get(target.link));
    else if (target?.id !== undefined) collect([this.best.get(target.id)]);
    else {
      collect(this.#byClass[role].get(name));
      if (name !== ANY_CLASS) collect(this.#byClass[role].get(ANY_CLASS));
    }
    return found;
  }

  #index(route: Route, present: boolean): void {
    for (const role of ["handles", "hears"] as const) {
      this.#found[role].clear();
      for (const name of route[role]) this.#byClass[role].put(name, route, present);
    }
  }
}
