// What the parts of one bus share.
import type { BusError } from "../errors.js";
import { resolveLimits, type Limits } from "../limits.js";
import type { BusLink } from "../link/link.js";
import type { Session } from "../link/session.js";
import type { LinkTerms } from "../link/terms.js";
import type { Payload } from "../message/codec/payload.js";
import { randomId } from "../wire/fields.js";
import type { BusPacket } from "../wire/packets.js";
import { checkDuration } from "../wire/timer.js";
import { attempt, Callbacks, checkFunction, type Report } from "./callbacks.js";
import type { Registration } from "./handlers.js";
import { News } from "./news.js";
import { Peers } from "./peers.js";
import { RouteTable, type Route } from "./routes.js";
import type { BusOptions, Middleware, Traffic } from "./types.js";

/** A request without a handler, or an event held for a link that is connecting. */
export interface Waiter {
  /** Its class. */
  readonly name: string;
  /** These routes for its class have come or gone. */
  review(touched: readonly Route[]): void;
}

/** What must be ended when the bus closes, and has no link whose closing would do it. */
export interface Abortable {
  abort(error: BusError): void;
}

export class Core {
  readonly id = randomId();
  readonly name: string;
  readonly connectTimeout: number;
  readonly routeTimeout: number;
  readonly limits: Limits;
  readonly report: Report;

  readonly links = new Set<BusLink>();
  readonly table = new RouteTable();
  readonly news: News;
  readonly peers: Peers;
  readonly handlers = new Map<string, Registration>();
  readonly middleware = new Callbacks<Middleware>();
  readonly observers = new Callbacks<(traffic: Traffic) => void>();
  /** One queue for both kinds, so that they leave in the order that they were sent. */
  readonly waiting = new Set<Waiter & Abortable>();
  /** The calls that this bus made and is itself answering. */
  readonly ownCalls = new Set<Abortable>();
  /** Why a link last failed, which may be why a later request finds no handler. */
  lastFailure: BusError | undefined;
  lastCallId = 0;
  closed = false;

  constructor(options: BusOptions) {
    const { name, onError = log, connectTimeout = 30_000, routeTimeout = 3000, limits } = options ?? {};
    if (typeof name !== "string" || !name || name.length > 200) {
      throw new TypeError('A bus needs a name of up to 200 characters: createBus({ name: "page" }).');
    }
    checkFunction(onError, "onError");
    checkDuration("connectTimeout", connectTimeout);
    checkDuration("routeTimeout", routeTimeout);
    this.name = name;
    this.connectTimeout = connectTimeout;
    this.routeTimeout = routeTimeout;
    this.limits = resolveLimits(limits);
    this.report = (error): void => attempt(log, () => onError(error));
    this.news = new News(this.table, this.id, this.report);
    this.peers = new Peers(this.id, name, this.report);
  }

  /** Throws a `BusError`. */
  send(session: Session, packet: BusPacket, name?: string, payload?: Payload): void {
    this.news.tell(session);
    session.send(packet, name, payload);
  }

  observe(
    direction: Traffic["direction"],
    kind: Traffic["kind"],
    about: { name: string; id?: number },
    link: LinkTerms | undefined,
    payload?: Payload,
    error?: BusError,
  ): void {
    const { entries } = this.observers;
    if (entries.length === 0) return;
    const envelope = payload?.envelope;
    const name = payload?.name ?? about.name;
    const traffic: Traffic = { direction, kind, name, link: link?.handle, id: about.id, envelope, error };
    for (const { callback } of entries) attempt(this.report, () => callback(traffic));
  }
}

function log(error: unknown): void {
  console.error(error);
}
