// What a link's parts need of its bus, and of each other.
import type { BusError } from "../errors.js";
import type { Limits } from "../limits.js";
import type { Seat, Terminal } from "../wire/transport.js";
import type { Deliver } from "./inbox.js";
import type { Session } from "./session.js";
import type { LinkTerms } from "./terms.js";

export interface BusSettings {
  readonly id: string;
  readonly name: string;
  readonly connectTimeout: number;
  readonly limits: Limits;
  readonly report: (error: unknown) => void;
  /** Tells the console of a likely mistake, once for each cause. */
  readonly warn: (kind: "origin" | "wait" | "list", cause: string, text: string) => void;
}

/** The bus, as its links see it. */
export interface Owner {
  readonly bus: BusSettings;
  /** Messages should wait for a peer at this seat. */
  expect(seat: OwnedSeat): void;
  /** None came. */
  abandon(seat: OwnedSeat, error: BusError): void;
  /** Returns what takes the session's packets. */
  greet(session: Session): Deliver;
  part(session: Session, error: BusError): void;
}

/** The link, as its seats see it. */
export interface SeatedLink extends LinkTerms, Terminal {
  readonly seats: Set<OwnedSeat>;
  /** Settles `ready`, if it is time to. */
  settle(error?: BusError): void;
  /** The error for a far end that `reason` says is gone. */
  failure(code: "connect-failed" | "disconnected", reason: string, peerName?: string): BusError;
}

/** A seat, as its link and its bus see it. */
export interface OwnedSeat extends Seat {
  readonly link: SeatedLink;
  /** Marks it in the paths of routes. */
  readonly token: string;
  readonly open: boolean;
}
