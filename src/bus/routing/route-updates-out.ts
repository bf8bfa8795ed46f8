// Route updates going out. Each neighbour is told only what changed for it, and only what its link's lists let it know.
import { permitted } from "../../link/lists.js";
import type { Session } from "../../link/session.js";
import { soon, stringify } from "../../message/platform.js";
import { ANY_CLASS, VERSION, type RouteNews } from "../../wire/packets.js";
import { cancel, later, PAUSE, type Timer } from "../../wire/timer.js";
import { attempt } from "../common/callbacks.js";
import { Groups } from "../common/groups.js";
import { compare, passesThrough, type Changes, type Route } from "./route-table.js";
import type { Mesh } from "./state.js";

/** The characters in one update. A guarded link drops a much larger one whole, with the honest routes in it. */
const MAX_LENGTH = 2e6;

function entryFor(session: Session, route: Route | undefined): RouteNews | undefined {
  if (!route || route.seat === session.seat || passesThrough(route.path, session.peerId)) return undefined;
  const { incoming, driver } = session.link;
  const handles = permitted(incoming, route.handles);
  const hears = permitted(incoming, route.hears);
  if (incoming && route.link && handles.length + hears.length === 0) return undefined;
  return {
    id: route.id,
    name: route.name,
    origin: route.origin,
    path: [...route.path],
    handles,
    hears,
    revision: (hears.length > 0 && route.revision) || undefined,
    guards: route.guards || undefined,
    text: route.text || undefined,
    aside: route.aside || (driver.hub && route.link === session.link) || undefined,
    connecting: route.connecting || undefined,
    hidden: route.hidden || undefined,
  };
}

export interface RouteTeller {
  greet(session: Session): void;
  part(session: Session): void;
  note(changes: Changes): void;
  /** Called before each packet too, so that an update is never overtaken by a later message. */
  tell(session: Session): void;
}

export function tellRoutes({ bus, table }: Mesh): RouteTeller {
  /** What each session was last told of each id, as JSON. */
  const toldTo = new Map<Session, Map<string, string>>();
  /** The sessions that may send each class. Those without lists stand under `ANY_CLASS`. */
  const audience = new Groups<string, Session>();
  const due = new Map<Session, Set<string>>();
  let timer: Timer;
  let imminent = false;

  function greet(session: Session): void {
    const { incoming } = session.link;
    toldTo.set(session, new Map());
    enrol(session, true);
    const routes = incoming
      ? [...incoming.keys()].flatMap((name) => [...table.find("handles", name), ...table.find("hears", name)])
      : [...table.best.values()];
    due.set(session, new Set([bus.id, ...routes.sort(compare).map((route) => route.id)]));
    schedule(true);
  }

  function part(session: Session): void {
    toldTo.delete(session);
    due.delete(session);
    enrol(session, false);
    if (due.size === 0) stopTimer();
  }

  function note(changes: Changes): void {
    for (const { id, before, after } of changes.best) {
      const names = new Set([before, after].flatMap((route) => (route ? [...route.handles, ...route.hears] : [])));
      const concerned = names.has(ANY_CLASS)
        ? toldTo.keys()
        : [ANY_CLASS, ...names].flatMap((name) => [...audience.get(name)]);
      for (const session of concerned) due.set(session, (due.get(session) ?? new Set<string>()).add(id));
      schedule(!(after ?? before)?.session);
    }
  }

  /** It runs before each packet, so it is kept free of closures, whose scope would be made at each call. */
  function tell(session: Session): void {
    const ids = due.size > 0 && due.get(session);
    if (ids) tellOf(ids, session);
  }

  function tellOf(ids: Set<string>, session: Session): void {
    due.delete(session);
    const told = toldTo.get(session)!;
    let routes: RouteNews[] = [];
    let gone: string[] = [];
    let length = 0;
    const send = (): void => {
      if (length > 0) attempt(bus.report, () => session.send({ postbus: VERSION, kind: "routes", routes, gone }));
      [routes, gone, length] = [[], [], 0];
    };
    for (const id of ids) {
      const entry = entryFor(session, table.best.get(id));
      const text = stringify(entry);
      if (text === told.get(id)) continue;
      const more = (entry ? text : id).length + 1;
      if (length + more > MAX_LENGTH) send();
      length += more;
      if (entry) {
        told.set(id, text);
        // Through JSON, so that a custom format never meets an `undefined` in a header.
        routes.push(JSON.parse(text) as RouteNews);
      } else {
        told.delete(id);
        gone.push(id);
      }
    }
    send();
  }

  function enrol(session: Session, present: boolean): void {
    for (const name of session.link.incoming?.keys() ?? [ANY_CLASS]) audience.put(name, session, present);
  }

  function schedule(urgent: boolean): void {
    if (imminent || due.size === 0) return;
    imminent = urgent;
    // Passed on at once, other buses' routes take a mesh a hundred times more packets.
    if (urgent) soon(tellAll);
    else timer ??= later(tellAll, PAUSE);
  }

  function stopTimer(): void {
    cancel(timer);
    timer = undefined;
  }

  function tellAll(): void {
    imminent = false;
    stopTimer();
    for (const session of due.keys()) tell(session);
  }

  return { greet, part, note, tell };
}
