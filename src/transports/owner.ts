// A worker, from inside.
import { optional } from "../message/platform.js";
import { transportOf, type Running, type Terminal, type Transport } from "../wire/transport.js";
import { isEmulated, serveEmulatedOwner } from "./emulated-owner.js";
import { onSelfClose } from "./last-words.js";
import { claim, CLOSING, feed, GONE, isSignal, postTo, undoAll, type Signal } from "./listen.js";
import { servePages } from "./pages.js";
import { tellOwnerOfRejections } from "./rejections.js";

// A worker's start-up can fail before it has called `toOwner()`.
optional.onBus = tellOwnerOfRejections;

/** The part of a dedicated worker's global scope that we use. */
type Scope = EventTarget & Pick<MessagePort, "postMessage">;

function serveOwner(terminal: Terminal): Running {
  const scope = globalThis as unknown as Scope;
  const release = claim(scope, terminal);
  const seat = terminal.addSeat();
  // For `toLeader`: only a lock that the worker itself holds shows when it has really ended.
  const hold = ({ name }: Signal): void =>
    void navigator.locks.request(name!, () => new Promise(() => scope.postMessage({ postbus: "lock", name })));
  const stop = undoAll(
    release,
    feed(scope, { receive: (data) => (isSignal(data, "hold") ? hold(data) : seat.receive(data)) }, () => {}),
    onSelfClose(
      () => scope.postMessage(CLOSING),
      () => {
        seat.detach("was left when this worker closed itself");
        scope.postMessage(GONE);
      },
    ),
  );
  seat.expect();
  seat.attach({ post: postTo(scope) });
  return { stop, hint: () => "Check that it calls bus.connect(toWorker(worker))" };
}

/**
 * Reaches, from inside a worker, whoever made it; in a shared worker, every page that uses it. A shared worker must
 * connect before its first `await`, or it misses its first page.
 */
export function toOwner(): Transport {
  if (isEmulated()) return transportOf({ label: "the worker's owner", custom: true, start: serveEmulatedOwner });
  if (!("WorkerGlobalScope" in globalThis) || "ServiceWorkerGlobalScope" in globalThis) {
    throw new TypeError(
      "toOwner() works in a Worker or a SharedWorker. In an iframe or a popup use toHost(); in Node, toParentThread().",
    );
  }
  return "SharedWorkerGlobalScope" in globalThis
    ? transportOf({ label: "the page", hub: true, start: servePages })
    : transportOf({ label: "the worker's owner", start: serveOwner });
}
