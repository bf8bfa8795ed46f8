import type { Limits } from "../limits.js";
import type { Link } from "../message/context.js";
import type { Driver, JobQueue } from "../wire/transport.js";
import type { List } from "./lists.js";

/** What a link's seats, its sessions and its bus all need to know of it. */
export interface LinkTerms {
  /** The link as the app holds it. */
  readonly handle: Link;
  readonly driver: Driver;
  readonly limits: Limits;
  /** The name given to `connect`. */
  readonly name: string | undefined;
  readonly guarded: boolean;
  readonly incoming: List;
  readonly outgoing: List;
  readonly queue: JobQueue | undefined;
  /** The peers' requests that are not finished, and the events held for peers still to come: see `limits.pending`. */
  serving: number;
  pendingEvents: number;
  /** What to check when no peer has come. */
  hint(): string;
}
