// Route news going out. Each neighbour is told only what changed for it, and only what its link's lists let it know.
import { permitted } from "../link/lists.js";
import type { Session } from "../link/session.js";
import { ANY_CLASS, VERSION, type RouteNews } from "../wire/packets.js";
import type { Timer } from "../wire/timer.js";
import { attempt, type Report } from "./callbacks.js";
import { Groups } from "./groups.js";
import { compare, passesThrough, type Changes, type Route, type RouteTable } from "./routes.js";

/** Other buses' news waits this many milliseconds. Passed on at once, it takes a mesh a hundred times more packets. */
const PAUSE = 4;
/** The characters in one packet of news. A guarded link drops a much larger one whole, with the honest routes in it. */
const MAX_LENGTH = 2e6;

function newsFor(session: Session, route: Route | undefined): RouteNews | undefined {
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
  };
}

export class News {
  readonly #table: RouteTable;
  readonly #busId: string;
  readonly #report: Report;
  /** What each session was last told of each id, as JSON. */
  readonly #told = new Map<Session, Map<string, string>>();
  /** The sessions that may send each class. Those without lists stand under `ANY_CLASS`. */
  readonly #audience = new Groups<string, Session>();
  readonly #due = new Map<Session, Set<string>>();
  #timer: Timer;
  #soon = false;

  constructor(table: RouteTable, busId: string, report: Report) {
    this.#table = table;
    this.#busId = busId;
    this.#report = report;
  }

  greet(session: Session): void {
    const { incoming } = session.link;
    this.#told.set(session, new Map());
    this.#enrol(session, true);
    const routes = incoming
      ? [...incoming.keys()].flatMap((name) => [
          ...this.#table.find("handles", name),
          ...this.#table.find("hears", name),
        ])
      : [...this.#table.best.values()];
    this.#due.set(session, new Set([this.#busId, ...routes.sort(compare).map((route) => route.id)]));
    this.#schedule(true);
  }

  part(session: Session): void {
    this.#told.delete(session);
    this.#due.delete(session);
    this.#enrol(session, false);
    if (this.#due.size === 0) this.#stopTimer();
  }

  note(changes: Changes): void {
    for (const { id, before, after } of changes.best) {
      const names = new Set([before, after].flatMap((route) => (route ? [...route.handles, ...route.hears] : [])));
      const concerned = names.has(ANY_CLASS)
        ? this.#told.keys()
        : [ANY_CLASS, ...names].flatMap((name) => [...this.#audience.get(name)]);
      for (const session of concerned) this.#due.set(session, (this.#due.get(session) ?? new Set<string>()).add(id));
      this.#schedule(!(after ?? before)?.session);
    }
  }

  /** Called before each packet too, so that news is never overtaken by a later message. */
  tell(session: Session): void {
    const ids = this.#due.size > 0 && this.#due.get(session);
    if (!ids) return;
    this.#due.delete(session);
    const told = this.#told.get(session)!;
    let routes: RouteNews[] = [];
    let gone: string[] = [];
    let length = 0;
    const send = (): void => {
      if (length > 0) attempt(this.#report, () => session.send({ postbus: VERSION, kind: "routes", routes, gone }));
      [routes, gone, length] = [[], [], 0];
    };
    for (const id of ids) {
      const news = newsFor(session, this.#table.best.get(id));
      const text = JSON.stringify(news);
      if (text === told.get(id)) continue;
      const more = (news ? text : id).length + 1;
      if (length + more > MAX_LENGTH) send();
      length += more;
      if (news) {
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

  #enrol(session: Session, present: boolean): void {
    for (const name of session.link.incoming?.keys() ?? [ANY_CLASS]) this.#audience.put(name, session, present);
  }

  #schedule(soon: boolean): void {
    if (this.#soon || this.#due.size === 0) return;
    this.#soon = soon;
    if (soon) queueMicrotask(this.#tellAll);
    else this.#timer ??= setTimeout(this.#tellAll, PAUSE);
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  readonly #tellAll = (): void => {
    this.#soon = false;
    this.#stopTimer();
    for (const session of this.#due.keys()) this.tell(session);
  };
}
