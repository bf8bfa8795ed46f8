// What the parts of routing share.
import type { BusError } from "../../errors.js";
import type { LinkTerms } from "../../link/terms.js";
import type { Abortable, LocalBus, Router } from "../halves.js";
import type { Route, RouteTable } from "./route-table.js";

/** A request without a handler, or an event for a link that is connecting. */
export interface Waiter extends Abortable {
  /** Its class. */
  readonly name: string;
  /** These routes for its class have come or gone. */
  review(touched: readonly Route[]): void;
}

export interface Mesh extends Pick<Router, "peers" | "send"> {
  readonly bus: LocalBus;
  readonly table: RouteTable;
  readonly links: ReadonlySet<LinkTerms>;
  /** One queue for both kinds, so that they leave in the order that they were sent. */
  readonly waiting: Set<Waiter>;
  /** Why a link last failed, which may be why a later request finds no handler. */
  readonly lastFailure: BusError | undefined;
}
