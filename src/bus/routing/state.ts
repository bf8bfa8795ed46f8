// What the parts of routing share.
import type { BusError } from "../../errors.js";
import type { LinkTerms } from "../../link/terms.js";
import type { Groups } from "../common/groups.js";
import type { Abortable, LocalBus, Router } from "../halves.js";
import type { Route, RouteTable } from "./route-table.js";

/** A request without a handler, or an event for a link that is connecting. */
export interface Waiter extends Abortable {
  /** Its class. */
  readonly name: string;
  /** These routes for its class have come or gone. */
  review(touched: readonly Route[]): void;
}

/** The classes that a bus behind a link listens for, but that the link's list does not let out. */
export interface Unheard {
  readonly link: LinkTerms;
  readonly names: readonly string[];
}

export interface Mesh extends Pick<Router, "peers" | "send"> {
  readonly bus: LocalBus;
  readonly table: RouteTable;
  readonly links: ReadonlySet<LinkTerms>;
  /** One queue for both kinds, so that they leave in the order that they were sent. */
  readonly waiting: Set<Waiter>;
  /** By class. */
  readonly unheard: Groups<string, Unheard>;
  /** The classes published for listeners still to come, each with whether it is retained. */
  readonly owed: Map<string, boolean>;
  /** Some link is waiting for a peer. */
  readonly connecting: boolean;
  /** Why a link last failed, which may be why a later request finds no handler. */
  readonly lastFailure: BusError | undefined;
}
