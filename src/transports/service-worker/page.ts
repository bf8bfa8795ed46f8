// A service worker, from a page. Packets go through the worker's own `postMessage`, whose events it can extend: it is
// stopped in spite of traffic on a port. Each side holds a Web Lock, by which the other knows of its end.
import { isWord, randomId } from "../../wire/fields.js";
import type { Hello } from "../../wire/packets.js";
import type { Timer } from "../../wire/timer.js";
import { transportOf, type Running, type Terminal, type Transport } from "../../wire/transport.js";
import { claim, GONE, isSignal, listen, postTo, undoAll, type Signal, type Undo } from "../listen.js";
import { holdLock, LAST_WORDS, watchLock } from "../locks.js";
import { whilePresent } from "../presence.js";
import { Sleeper } from "../sleeper.js";
import { followActive } from "./active.js";
import { onInvite } from "./invite.js";

const MISSING =
  "cannot be reached, since this page has no navigator.serviceWorker. Serve it over HTTPS, or from localhost";
/** A browser lets one event last only so long, so a worker that owes an answer is given a new one this often. */
const RENEWAL = 20_000;

function reach(terminal: Terminal, container: ServiceWorkerContainer): Undo {
  /** The version that this page talks to, and the one that it should. */
  let worker: ServiceWorker | undefined;
  let active: ServiceWorker | undefined;
  let unwatch: Undo | undefined;
  let release: Undo | undefined;
  /** The locks of the run that this page knows, and of the last that invited it. */
  let known: string | undefined;
  let inviting: string | undefined;
  let renewal: Timer;
  let handover: Timer;

  const peer: Sleeper = new Sleeper(terminal, {
    who: "The service worker",
    wake: () => connect(),
    onChange(open): void {
      if (!open) return acceptInvite();
      const name = `postbus-${randomId()}`;
      release?.();
      release = holdLock(name, () => worker?.postMessage({ postbus: "lock", name } satisfies Signal));
    },
    onOwing(owing): void {
      clearInterval(renewal);
      if (owing) renewal = setInterval(() => peer.asleep || worker?.postMessage({ postbus: "stay" }), RENEWAL);
    },
  });

  function unlock(): void {
    unwatch?.();
    release?.();
    clearTimeout(handover);
  }

  function connect(): void {
    unlock();
    inviting = undefined;
    peer.expect(worker === active ? undefined : "was replaced by a new version, or unregistered");
    worker = active;
    if (worker) peer.connect(postTo(worker as unknown as MessagePort), origin);
  }

  /** An invitation can overtake the news that the last run has ended. */
  function acceptInvite(): void {
    if (inviting && inviting !== known && (peer.asleep || !peer.seat.heard)) connect();
  }

  function receive(source: unknown, data: unknown): void {
    if (!source || source !== worker) return;
    const isHello = (data as Hello | null)?.kind === "hello";
    if (isSignal(data, "lock")) {
      if (isWord(data.name)) unwatch = watchLock((known = data.name), onStop);
      return;
    }
    // What this page sent before it knew of the stop has woken it.
    if (isHello && peer.asleep) connect();
    // The lock may be that of an earlier run, whose end is no news. This run names its own after the handshake.
    if (isHello) unwatch?.();
    peer.receive(data);
  }

  function onStop(): void {
    release?.();
    peer.fallAsleep(LAST_WORDS);
    acceptInvite();
  }

  function onVersion(next?: ServiceWorker): void {
    active = next;
    if (!peer.open) return connect();
    // The old version's last answers may be under way.
    peer.asleep = true;
    clearTimeout(handover);
    handover = setTimeout(connect, LAST_WORDS);
  }

  container.startMessages();
  return whilePresent(() => {
    peer.expect();
    const stop = undoAll(
      listen(container, {
        message: ({ source, data }: MessageEvent) => receive(source, data),
        messageerror: ({ source }: MessageEvent) => receive(source, null),
      }),
      onInvite((name) => {
        inviting = name;
        acceptInvite();
      }),
      followActive(container, onVersion),
    );
    return () => {
      const listener = peer.asleep ? undefined : worker;
      stop();
      peer.detach("was left when this page was hidden");
      if (listener?.state !== "redundant") listener?.postMessage(GONE);
      unlock();
      worker = active = undefined;
    };
  });
}

function start(terminal: Terminal): Running {
  const container = (globalThis.navigator as Navigator | undefined)?.serviceWorker;
  if (container) {
    return {
      stop: undoAll(claim(container, terminal), reach(terminal, container)),
      hint: () => "Check that one is registered for this page's URL, and that it calls bus.connect(toClients())",
    };
  }
  terminal.addSeat().expect();
  terminal.end(MISSING);
  return { stop(): void {} };
}

/**
 * Reaches the active service worker of this page's scope, which connects with `toClients()`. It need not control the
 * page. When the browser has stopped it, the next message wakes it. A new version is a new peer.
 */
export function toServiceWorker(): Transport {
  return transportOf({ label: "the service worker", start });
}
