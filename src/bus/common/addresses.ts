// Who a message is from, and what `to` means.
import type { Session } from "../../link/session.js";
import type { LinkTerms } from "../../link/terms.js";
import type { Link, Peer } from "../../message/context.js";

/** What `to` asks for: one of the three. */
export interface Target {
  id?: string;
  name?: string;
  link?: LinkTerms;
}

/** Where a message came from. */
export interface Source {
  session: Session;
  sender: Peer;
  /** The buses that it has been at, none of which it may visit again. */
  via: string[];
}

// A property, where a WeakMap would do, so that a peer or link that Vue or MobX has wrapped in a Proxy still works.
const TARGET = /* @__PURE__ */ Symbol("target");

interface Addressable {
  [TARGET]?: () => Target;
}

export function makeAddressable<T extends object>(value: T, target: Target): T {
  return Object.defineProperty(value, TARGET, { value: () => target });
}

export function targetOf(to: string | Peer | Link | undefined): Target | undefined {
  if (to === undefined) return undefined;
  if (typeof to === "string") return { name: to };
  const target = (to as Addressable | null)?.[TARGET]?.();
  if (!target) throw new TypeError("The to option takes a name, one of bus.peers, a sender, or a link.");
  return target;
}

export function peerOf(id: string, name: string, origin?: string, link?: LinkTerms): Peer {
  return makeAddressable({ name, origin, link: link?.handle }, { id });
}
