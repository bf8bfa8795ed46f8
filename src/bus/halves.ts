// All that the two halves of a bus know of each other. Dispatch runs calls and listeners; routing knows where to send.
import type { BusError } from "../errors.js";
import type { ConnectOptions } from "../link/link.js";
import type { BusSettings } from "../link/owner.js";
import type { Session } from "../link/session.js";
import type { LinkTerms } from "../link/terms.js";
import type { Payload } from "../message/codec/payload.js";
import type { Link, Peer } from "../message/context.js";
import type { AnyMessage } from "../message/types.js";
import type { BusPacket, Request } from "../wire/packets.js";
import type { Seat, Transport } from "../wire/transport.js";
import type { Source, Target } from "./common/addresses.js";
import type { Callbacks } from "./common/callbacks.js";
import type { PublishOptions, Traffic } from "./types.js";

export type Role = "handles" | "hears";

/** Routing, as dispatch and the app see it. */
export interface Router {
  readonly peers: PeerList;
  connect(transport: Transport, options?: ConnectOptions): Link;
  /** Changes what this bus says that it handles or hears. With `revise`, publishers send their retained events. */
  advertise(role: Role, name: string, present: boolean, revise?: boolean): void;
  /** The way to a handler, if there is one now. With `seat`, only a way through that worker of a pool. */
  choose(call: RoutedCall, seat?: Seat): Way | undefined;
  /** Has a call that found no way dispatched again when there may be one. Throws a `BusError` if waiting is no use. */
  wait(call: RoutedCall): void;
  /** Adds to a request who it is from and who it is for. */
  address(packet: Request, call: RoutedCall, way: Way): void;
  /** Throws a `BusError`. */
  send(session: Session, packet: BusPacket, name?: string, payload?: Payload): void;
  publish(message: AnyMessage, options?: PublishOptions): void;
  /** Aborts what waits, then `running`, and closes the links. */
  close(error: BusError, running: Iterable<Abortable>): void;
}

export interface PeerList {
  /** The same array until something changes, as React's `useSyncExternalStore` needs. */
  list(): readonly Peer[];
  readonly listeners: Callbacks<(peer: Peer, event: "joined" | "left") => void>;
}

/** Dispatch, as routing sees it. */
export interface LocalBus extends BusSettings {
  readonly routeTimeout: number;
  readonly self: Peer;
  readonly closed: boolean;
  readonly observers: { readonly entries: readonly unknown[] };
  /** Starts keeping the calls of a new session. */
  callsOn(session: Session): SessionCalls;
  /** Gives an event to the listeners. `serial` is 0 unless it is retained. */
  hear(name: string, payload: Payload, sender: Peer, serial: number): void;
  /** An event has no caller, so its refusal goes to observers and to `onError`. */
  refuse(name: string, payload: Payload | undefined, sender: Peer, error: unknown): void;
  observe(
    direction: Traffic["direction"],
    kind: Traffic["kind"],
    about: { name: string; id?: number },
    link: LinkTerms | undefined,
    payload?: Payload,
    error?: BusError,
  ): void;
}

/** The calls under way on one session, in both directions. */
export interface SessionCalls {
  /** Those that wait for the peer's answer. */
  readonly sent: { readonly size: number };
  serve(packet: Request, arrival: Payload, source: Source): void;
  /** Takes any later packet of a call. A kind that it does not know is a later release's, and is ignored. */
  receive(packet: BusPacket, arrival: Payload): void;
  end(error: BusError): void;
}

/** Where a request goes next. The way to the bus's own handler has only a name. */
export interface Way {
  name?: string;
  link?: LinkTerms;
  session?: Session;
  calls?: SessionCalls;
}

export interface Abortable {
  abort(error: BusError): void;
}

/** A request or stream, as routing sees it. */
export interface RoutedCall extends Abortable {
  /** Its class. */
  readonly name: string;
  readonly target: Target | undefined;
  /** This bus's own calls have none. */
  readonly source: Source | undefined;
  /** Set by `Router.wait`. The call stops it when it finds a way, or ends. */
  waiting: { stop(): void } | undefined;
  /** Looks for a handler afresh. */
  dispatch(): void;
  fail(error: BusError): void;
}
