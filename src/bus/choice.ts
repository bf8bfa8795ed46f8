// Which handler a request goes to, and how it is addressed on the next link.
import type { Session } from "../link/session.js";
import type { Request } from "../wire/packets.js";
import { mayVisit, type Source } from "./peers.js";
import type { Route, Target } from "./routes.js";

/** `source` is where a relayed request came from; this bus's own has none. */
export function mayTake(route: Route, target: Target | undefined, source: Source | undefined): boolean {
  const addressed = !!target && !target.link;
  if (route.session?.ended) return false;
  if (!source) return addressed || !route.aside;
  // The neighbour would have sent our id, had it meant us: it may know us by another name than we do.
  if (!route.link) return target?.name === undefined;
  const crossesHub = route.aside || (route.link.driver.hub && route.link === source.session.link);
  return route.seat !== source.session.seat && mayVisit(source, route.session) && (addressed || !crossesHub);
}

/** How busy a route is: the requests under way on its first link, and those queued for it. */
export function loadOf({ session, link }: Route, sent: ReadonlyMap<Session, { size: number }>): number {
  return (sent.get(session!)?.size ?? 0) + (link?.queue?.length ?? 0);
}

/** A name leaves the choice among equals to the next bus. Behind a guarded link all have that name. */
export function address(packet: Request, route: Route, target: Target | undefined): void {
  if (!target || target.link) return;
  const { prefix, peerId, link } = route.session!;
  const id = route.id.slice(prefix.length);
  if (target.name === undefined || id === peerId || (link.guarded && route.aside)) packet.to = id;
  else if (!link.guarded) packet.toName = target.name;
}
