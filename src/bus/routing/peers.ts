// The peers as the app holds them: who is reachable, and who sent a message.
import type { Session } from "../../link/session.js";
import type { Peer } from "../../message/context.js";
import { soon } from "../../message/platform.js";
import { stampOf, wordOf, wordsOf } from "../../wire/fields.js";
import { MAX_HOPS, type Relayed } from "../../wire/packets.js";
import { peerOf, type Source } from "../common/addresses.js";
import { attempt, Callbacks, type Report } from "../common/callbacks.js";
import type { PeerList } from "../halves.js";
import type { Changes } from "./route-table.js";

export interface Peers extends PeerList {
  note(changes: Changes): void;
  /** Returns what tells where a packet on this session came from. */
  sourcesOn(session: Session): (packet: Relayed) => Source;
}

export function trackPeers(report: Report): Peers {
  const listeners: Peers["listeners"] = new Callbacks();
  const peers = new Map<string, Peer>();
  let list: readonly Peer[] | undefined;

  function note(changes: Changes): void {
    for (const { id, after } of changes.best) {
      const known = peers.get(id);
      if (after?.session && !after.connecting && !after.hidden) {
        const peer = peerOf(id, after.name!, after.origin, after.link);
        if (known) Object.assign(known, peer);
        else {
          peers.set(id, peer);
          announce(peer, "joined");
        }
      } else if (known) {
        peers.delete(id);
        announce(known, "left");
      }
    }
  }

  function sourcesOn(session: Session): (packet: Relayed) => Source {
    const { link, prefix, peerId, peerName } = session;
    let neighbour: Source | undefined;
    return ({ from, via }) => {
      // A relay's `from` counts even if it is unusable, or a stranger's message would pass for the relay's own.
      if (!from && neighbour?.sender.link === link.handle) return neighbour;
      const id = prefix + (from ? (wordOf(from.id) ?? "") : peerId);
      const name = !from || link.guarded ? peerName : (wordOf(from.name) ?? "");
      const origin = session.origin ?? stampOf(from?.origin);
      const known = peers.get(id);
      const sender = known?.link === link.handle && known.name === name ? known : peerOf(id, name, origin, link);
      const source = { session, sender, via: [...(from ? wordsOf(via, MAX_HOPS) : []), peerId] };
      if (!from) neighbour = source;
      return source;
    };
  }

  function announce(peer: Peer, event: "joined" | "left"): void {
    const { entries } = listeners;
    list = undefined;
    // Later, so that the app's code never runs while routes are half updated.
    soon(() => {
      for (const entry of entries) {
        if (listeners.entries.includes(entry)) attempt(report, () => entry.callback(peer, event));
      }
    });
  }

  return { listeners, list: () => (list ??= Object.freeze([...peers.values()])), note, sourcesOn };
}
