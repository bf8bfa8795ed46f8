// Ties a bus's parts to its links: passes on what they report, and tells each part when routes have changed.
import { BusError } from "../errors.js";
import { BusLink, type ConnectOptions } from "../link/link.js";
import { permitted } from "../link/lists.js";
import type { LinkSeat, Owner } from "../link/seat.js";
import type { Deliver } from "../link/inbox.js";
import type { Session } from "../link/session.js";
import type { Link } from "../message/context.js";
import { ANY_CLASS, type Routes } from "../wire/packets.js";
import type { JobQueue, Seat, Transport } from "../wire/transport.js";
import type { Dispatcher, Sent } from "./call.js";
import { Core } from "./core.js";
import { Events } from "./events.js";
import { Listeners } from "./listeners.js";
import { Neighbour } from "./neighbour.js";
import { makeAddressable } from "./peers.js";
import { matches, type Role, type Route } from "./routes.js";
import type { Publisher } from "./spread.js";
import type { BusOptions } from "./types.js";

export class Switchboard extends Core implements Owner, Dispatcher, Publisher {
  readonly sent = new Map<Session, Sent>();
  readonly listeners = new Listeners();
  readonly events = new Events(this);
  readonly #neighbours = new Map<Session, Neighbour>();
  readonly #expected = new Map<Seat, Route>();
  readonly #queues = new Set<JobQueue>();
  #self: Route;
  #committing = false;
  #stale = false;

  constructor(options: BusOptions) {
    super(options);
    const { id, name } = this;
    this.#self = { id, name, path: [id], guards: 0, revision: 0, handles: new Set(), hears: new Set() };
    this.table.replace(undefined, this.#self);
    this.#commit();
  }

  connect(transport: Transport, options: ConnectOptions = {}): Link {
    if (this.closed) throw new BusError("closed", `The bus "${this.name}" is closed. Make a new one to connect again.`);
    const link = new BusLink(transport, options, this.limits, this);
    makeAddressable(link.handle, { link });
    this.links.add(link);
    link.start(() => {
      this.links.delete(link);
      this.#queues.delete(link.queue!);
    });
    if (link.queue) this.#queues.add(link.queue);
    return link.handle;
  }

  /** Changes what this bus says that it handles or hears. With `revise`, publishers send their retained events. */
  advertise(role: Role, name: string, present: boolean, revise = false): void {
    const before = this.#self;
    const names = new Set(before[role]);
    if (present) names.add(name);
    else names.delete(name);
    this.#self = { ...before, [role]: names, revision: before.revision! + Number(revise) };
    this.table.replace(before, this.#self);
    this.#commit();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    const error = new BusError("closed", `The bus "${this.name}" was closed.`);
    for (const each of [...this.waiting, ...this.ownCalls]) each.abort(error);
    for (const link of this.links) link.close(error);
    this.events.clear();
  }

  expect(seat: LinkSeat): void {
    const { link, token } = seat;
    const classes = new Set(permitted(link.outgoing, [ANY_CLASS]));
    const route: Route = {
      id: token,
      name: link.guarded ? link.name : undefined,
      path: [token],
      guards: Number(link.guarded),
      handles: classes,
      hears: classes,
      text: !!link.driver.text,
      connecting: true,
      link,
      seat,
    };
    this.#expected.set(seat, route);
    this.table.replace(undefined, route);
    this.#commit();
  }

  abandon(seat: LinkSeat, error: BusError): void {
    // One worker of a pool that fails to start is no failure of a link whose other workers serve, or still may.
    const { handle, seats } = seat.link;
    const failed = handle.state === "closed" || ![...seats].some((other) => other.open || other.expected);
    if (error.code !== "closed") this.lastFailure = error;
    if (!failed) this.report(error);
    this.#stopExpecting(seat, failed ? error : undefined);
    this.#commit();
  }

  greet(session: Session): Deliver {
    const neighbour = new Neighbour(this, session);
    this.#neighbours.set(session, neighbour);
    this.news.greet(session);
    return (packet, arrival) => {
      if (packet.kind === "event") this.events.receive(session, packet, arrival);
      else if (packet.kind === "routes") this.#learn(session, neighbour, packet);
      else neighbour.receive(packet, arrival);
    };
  }

  #learn(session: Session, neighbour: Neighbour, packet: Routes): void {
    // In one commit, so that everybody sees the connecting link turn into the peers behind it.
    this.#stopExpecting(session.seat, undefined);
    try {
      neighbour.offers.read(packet);
    } finally {
      this.#commit();
    }
  }

  part(session: Session, error: BusError): void {
    const neighbour = this.#neighbours.get(session)!;
    if (error.code !== "closed") this.lastFailure = error;
    this.#neighbours.delete(session);
    this.news.part(session);
    neighbour.offers.clear();
    this.#commit();
    neighbour.part(error);
  }

  #stopExpecting(seat: Seat, failure: BusError | undefined): void {
    const route = this.#expected.get(seat);
    if (!route) return;
    route.failure = failure;
    this.#expected.delete(seat);
    this.table.replace(route, undefined);
  }

  /** Retained events go first, then what waited, in the order it was sent, and a pool's queue last. */
  #commit(): void {
    this.#stale = true;
    // Sending can change routes again, through an observer or a peer that turns out to be gone.
    if (this.#committing) return;
    this.#committing = true;
    try {
      while (this.#stale) {
        this.#stale = false;
        const changes = this.table.commit();
        if (changes.touched.length === 0) continue;
        const queues = [...this.#queues];
        this.news.note(changes);
        this.peers.note(changes);
        for (const queue of queues) queue.pause();
        this.events.replay(changes);
        const byClass = new Map<string, Route[]>();
        for (const waiter of [...this.waiting]) {
          const { name } = waiter;
          if (!byClass.has(name))
            byClass.set(
              name,
              changes.touched.filter((route) => concerns(route, name)),
            );
          waiter.review(byClass.get(name)!);
        }
        for (const queue of queues) queue.resume();
      }
    } finally {
      this.#committing = false;
    }
  }
}

function concerns(route: Route, name: string): boolean {
  return matches(route, "handles", name) || matches(route, "hears", name);
}
