// Which handler a request goes to, and how it is addressed on the next link.
import type { Request } from "../../wire/packets.js";
import type { Seat } from "../../wire/transport.js";
import type { RoutedCall } from "../halves.js";
import { mayVisit, relayed } from "./relaying.js";
import { compare, type Route, type RouteTable } from "./route-table.js";

export function mayTake(route: Route, { target, source }: RoutedCall): boolean {
  const addressed = !!target && !target.link;
  if (route.session?.ended) return false;
  if (!source) return addressed || !route.aside;
  const ruling = addressed ? undefined : source.session.link.driver.passes?.(source.session.seat, route.seat);
  if (ruling !== undefined) return ruling && mayVisit(source, route.session);
  // The neighbour would have sent our id, had it meant us: it may know us by another name than we do.
  if (!route.link) return target?.name === undefined;
  const crossesHub = route.aside || (route.link.driver.hub && route.link === source.session.link);
  return route.seat !== source.session.seat && mayVisit(source, route.session) && (addressed || !crossesHub);
}

/** How busy a route is: the requests under way on its first link, and those queued for it. */
function loadOf({ calls, link }: Route): number {
  return (calls?.sent.size ?? 0) + (link?.queue?.length ?? 0);
}

export function choose(table: RouteTable, call: RoutedCall, seat?: Seat): Route | undefined {
  let best: Route | undefined;
  for (const route of table.find("handles", call.name, call.target)) {
    if (route.connecting || (seat && route.seat !== seat) || !mayTake(route, call)) continue;
    if (seat) return route;
    if (!best || (compare(route, best) || loadOf(route) - loadOf(best)) < 0) best = route;
  }
  return best;
}

/** A name leaves the choice among equals to the next bus. Behind a guarded link all have that name. */
export function address(packet: Request, { target, source }: RoutedCall, route: Route): void {
  if (source) Object.assign(packet, relayed(source));
  if (!target || target.link) return;
  const { prefix, peerId, link } = route.session!;
  const id = route.id.slice(prefix.length);
  if (target.name === undefined || id === peerId || (link.guarded && route.aside)) packet.to = id;
  else if (!link.guarded) packet.toName = target.name;
}
