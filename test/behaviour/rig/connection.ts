import type { Bus, Transport } from "postbus";
import type { Traits } from "../far/bus.js";
import type { Control } from "./control.js";

/** One way to reach the far side. */
export interface Connection extends Traits {
  name: string;
  /** What each side stamps on the other, over a guarded link. */
  stamps?: { near: string; far: string };
  /** Its far side starts one bus when it loads, so each test needs a new one. */
  singleUse?: boolean;
  /** Closing the link ends the far side, and that leaves nobody to ask. */
  ownsFarSide?: boolean;
  /** A leader tab stands between the two sides. It is a peer too, and replaces a far side that closes its link. */
  viaLeader?: boolean;
  /** The tests run in a page of an extension, whose background is this script. */
  background?: string;
  /** It returns to "connecting" when the far side closes its link. */
  reconnects?: boolean;
  /** Starts the far side's context, without waiting for it to load. */
  launch(): FarContext | Promise<FarContext>;
}

export interface FarContext {
  control: Promise<Control>;
  /** Makes the near end of a new link. */
  dial(): Line;
  end(): unknown;
}

export interface Line {
  transport: Transport;
  /** The far end, for a transport that has to be handed one. */
  port?: MessagePort;
  /** Resolves once the far side is in reach, where an open link does not yet mean that. */
  reached?(bus: Bus): Promise<unknown>;
  /** Closes what stands between the two sides, before the near side is checked for leaks. */
  closeRelay?(): void;
  /** Leaks that only this kind of line can have. */
  leaks?(): string[];
  /** Ends what the app owns and the link leaves alone. */
  end?(): void;
}
