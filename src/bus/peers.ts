// Peers and links as the app holds them: who is reachable, who sent a message, and what `to` means.
import type { Session } from "../link/session.js";
import type { LinkTerms } from "../link/terms.js";
import type { Link, Peer } from "../message/context.js";
import { stampOf, wordOf, wordsOf } from "../wire/fields.js";
import { MAX_HOPS, type Relayed } from "../wire/packets.js";
import { attempt, Callbacks, type Report } from "./callbacks.js";
import type { Changes, Target } from "./routes.js";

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

function peerOf(id: string, name: string, origin: string | undefined, link: LinkTerms | undefined): Peer {
  return makeAddressable({ name, origin, link: link?.handle }, { id });
}

/** Where a message came from. */
export interface Source {
  session: Session;
  sender: Peer;
  /** The buses that it has been at, none of which it may visit again. */
  via: string[];
}

/** The header fields with which a relay passes a message on. */
export function relayed({ sender, via }: Source): Relayed {
  const { name, origin } = sender;
  const id = targetOf(sender)!.id!;
  return { from: origin === undefined ? { id, name } : { id, name, origin }, via };
}

export function mayVisit(source: Source | undefined, next: Session | undefined): boolean {
  return !source || !next || (source.via.length < MAX_HOPS && !source.via.includes(next.peerId));
}

export class Peers {
  readonly self: Peer;
  readonly listeners = new Callbacks<(peer: Peer, event: "joined" | "left") => void>();
  readonly #report: Report;
  readonly #known = new Map<string, Peer>();
  readonly #neighbours = new WeakMap<Session, Source>();
  #list: readonly Peer[] | undefined;

  constructor(busId: string, name: string, report: Report) {
    this.self = peerOf(busId, name, undefined, undefined);
    this.#report = report;
  }

  /** The same array until something changes, as React's `useSyncExternalStore` needs. */
  get list(): readonly Peer[] {
    return (this.#list ??= Object.freeze([...this.#known.values()]));
  }

  note(changes: Changes): void {
    for (const { id, after } of changes.best) {
      const known = this.#known.get(id);
      if (after?.session && !after.connecting) {
        const peer = peerOf(id, after.name!, after.origin, after.link);
        if (known) Object.assign(known, peer);
        else {
          this.#known.set(id, peer);
          this.#announce(peer, "joined");
        }
      } else if (known) {
        this.#known.delete(id);
        this.#announce(known, "left");
      }
    }
  }

  sourceOf(session: Session, { from, via }: Relayed): Source {
    // A relay's `from` counts even if it is unusable, or a stranger's message would pass for the relay's own.
    const direct = !from;
    let source = direct ? this.#neighbours.get(session) : undefined;
    if (source?.sender.link === session.link.handle) return source;
    const { link } = session;
    const id = session.prefix + (direct ? session.peerId : (wordOf(from.id) ?? ""));
    const name = direct || link.guarded ? session.peerName : (wordOf(from.name) ?? "");
    const origin = session.origin ?? stampOf(from?.origin);
    const known = this.#known.get(id);
    const sender = known?.link === link.handle && known.name === name ? known : peerOf(id, name, origin, link);
    source = { session, sender, via: [...(direct ? [] : wordsOf(via, MAX_HOPS)), session.peerId] };
    if (direct) this.#neighbours.set(session, source);
    return source;
  }

  #announce(peer: Peer, event: "joined" | "left"): void {
    const { entries } = this.listeners;
    this.#list = undefined;
    // Later, so that the app's code never runs while routes are half updated.
    queueMicrotask(() => {
      for (const entry of entries) {
        if (this.listeners.entries.includes(entry)) attempt(this.#report, () => entry.callback(peer, event));
      }
    });
  }
}
