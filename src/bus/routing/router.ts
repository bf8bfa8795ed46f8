// The routing half of a bus. It owns the links, passes on what they report, and tells each part when routes have changed.
import { BusError } from "../../errors.js";
import type { Deliver } from "../../link/inbox.js";
import { BusLink, type ConnectOptions } from "../../link/link.js";
import { permitted } from "../../link/lists.js";
import type { OwnedSeat, Owner } from "../../link/owner.js";
import type { Session } from "../../link/session.js";
import type { Payload } from "../../message/codec/payload.js";
import type { Link } from "../../message/context.js";
import { ANY_CLASS, type BusPacket } from "../../wire/packets.js";
import type { JobQueue, Seat, Transport } from "../../wire/transport.js";
import { makeAddressable } from "../common/addresses.js";
import { Groups } from "../common/groups.js";
import type { Abortable, LocalBus, Role, RoutedCall, Router, SessionCalls } from "../halves.js";
import { address, choose } from "./choose.js";
import { routeEvents, type Events } from "./events.js";
import { trackPeers, type Peers } from "./peers.js";
import { PendingRequest } from "./pending-requests.js";
import { matches, routeTable, type Route, type RouteTable } from "./route-table.js";
import { readRoutes, type OfferedRoutes } from "./route-updates-in.js";
import { tellRoutes, type RouteTeller } from "./route-updates-out.js";
import type { Mesh, Unheard, Waiter } from "./state.js";
import { warnOfOwed } from "./warnings.js";

export class MeshRouter implements Router, Mesh, Owner {
  declare readonly bus: LocalBus;
  declare readonly table: RouteTable;
  declare readonly peers: Peers;
  declare readonly publish: Router["publish"];
  readonly address = address;
  readonly links = new Set<BusLink>();
  readonly waiting = new Set<Waiter>();
  readonly neighbours = new Map<Session, [SessionCalls, OfferedRoutes]>();
  readonly unheard = new Groups<string, Unheard>();
  readonly owed = new Map<string, boolean>();
  lastFailure: BusError | undefined;
  readonly #teller: RouteTeller;
  readonly #events: Events;
  readonly #expected = new Map<Seat, Route>();
  readonly #queues = new Set<JobQueue>();
  #committing = false;

  constructor(bus: LocalBus) {
    this.bus = bus;
    this.table = routeTable(bus);
    this.peers = trackPeers(bus.report);
    this.#teller = tellRoutes(this);
    this.#events = routeEvents(this);
    this.publish = this.#events.publish;
  }

  get connecting(): boolean {
    return this.#expected.size > 0;
  }

  connect(transport: Transport, options: ConnectOptions = {}): Link {
    const { closed, name } = this.bus;
    if (closed) throw new BusError("closed", `The bus "${name}" is closed. Make a new one to connect again.`);
    const link = new BusLink(transport, options, this);
    makeAddressable(link.handle, { link });
    this.links.add(link);
    link.start(() => {
      this.links.delete(link);
      this.#queues.delete(link.queue!);
    });
    if (link.queue) this.#queues.add(link.queue);
    return link.handle;
  }

  advertise(role: Role, name: string, present: boolean, revise?: boolean): void {
    this.table.amend(role, name, present, revise);
    this.#commit();
  }

  choose(call: RoutedCall, seat?: Seat): Route | undefined {
    return this.bus.closed && !seat ? undefined : choose(this.table, call, seat);
  }

  wait(call: RoutedCall): void {
    ((call.waiting ??= new PendingRequest(this, call)) as PendingRequest).update();
  }

  send(session: Session, packet: BusPacket, name?: string, payload?: Payload): void {
    this.#teller.tell(session);
    // Observers look at it once it has left.
    if (this.bus.observers.entries.length > 0) payload?.keepReadable();
    session.send(packet, name, payload);
  }

  close(error: BusError, running: Iterable<Abortable>): void {
    for (const each of [...this.waiting, ...running]) each.abort(error);
    for (const link of this.links) link.close(error);
    this.#events.clear();
  }

  expect(seat: OwnedSeat): void {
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

  abandon(seat: OwnedSeat, error: BusError): void {
    // One worker of a pool that fails to start is no failure of a link whose other workers serve, or still may.
    const { handle, seats } = seat.link;
    const failed = handle.state === "closed" || ![...seats].some((other) => other.open || other.expected);
    if (error.code !== "closed") this.lastFailure = error;
    if (!failed) this.bus.report(error);
    this.#stopExpecting(seat, failed ? error : undefined);
    this.#commit();
  }

  greet(session: Session): Deliver {
    const calls = this.bus.callsOn(session);
    const offered = readRoutes(this, session, calls);
    const sourceOf = this.peers.sourcesOn(session);
    this.neighbours.set(session, [calls, offered]);
    this.#teller.greet(session);
    return (packet, arrival) => {
      if (packet.kind === "request") return calls.serve(packet, arrival, sourceOf(packet));
      if (packet.kind === "event") return this.#events.receive(packet, arrival, sourceOf(packet));
      if (packet.kind !== "routes") return calls.receive(packet, arrival);
      // In one commit, so that everybody sees the connecting link turn into the peers behind it.
      this.#stopExpecting(session.seat);
      try {
        offered.read(packet);
        warnOfOwed(this);
      } finally {
        this.#commit();
      }
    };
  }

  part(session: Session, error: BusError): void {
    const [calls, offered] = this.neighbours.get(session)!;
    if (error.code !== "closed") this.lastFailure = error;
    this.neighbours.delete(session);
    this.#teller.part(session);
    offered.clear();
    this.#commit();
    calls.end(error);
  }

  #stopExpecting(seat: Seat, failure?: BusError): void {
    const route = this.#expected.get(seat);
    if (!route) return;
    route.failure = failure;
    this.#expected.delete(seat);
    this.table.replace(route);
  }

  /** Retained events go first, then what waited, in the order it was sent, and a pool's queue last. */
  #commit(): void {
    // Sending can change routes again, through an observer or a peer that turns out to be gone.
    if (this.#committing) return;
    this.#committing = true;
    try {
      for (let changes; (changes = this.table.commit()).touched.length > 0;) {
        const queues = [...this.#queues];
        this.#teller.note(changes);
        this.peers.note(changes);
        for (const queue of queues) queue.pause();
        this.#events.replay(changes);
        const byClass = new Map<string, Route[]>();
        for (const waiter of [...this.waiting]) {
          const { name } = waiter;
          const touched =
            byClass.get(name) ??
            changes.touched.filter((route) => matches(route, "handles", name) || matches(route, "hears", name));
          byClass.set(name, touched);
          waiter.review(touched);
        }
        for (const queue of queues) queue.resume();
      }
    } finally {
      this.#committing = false;
    }
  }
}
