// The optional header fields that exist for pools.
import type { Request, RouteNews } from "../../wire/packets.js";

export interface RankedRequest extends Request {
  /** The higher leaves a pool's queue first. */
  priority?: number;
}

export interface PoolRouteNews extends RouteNews {
  /** It leads to a pool that has no worker now, and so to no peer. */
  hidden?: boolean;
}
