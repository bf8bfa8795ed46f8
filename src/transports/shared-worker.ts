// A shared worker, from a page. A port gives no sign when its page goes, so the page says so at `pagehide`, and also
// holds a Web Lock, which the browser releases even if the page cannot speak.
import { randomId } from "../wire/fields.js";
import type { Terminal } from "../wire/transport.js";
import { feed, GONE, listen, undoAll, type Signal, type Undo } from "./listen.js";

/** Tells the worker the lock's name once it is held. Where locks are missing or refused, `pagehide` has to do. */
function holdLock(port: MessagePort): Undo {
  const name = `postbus-${randomId()}`;
  let release!: Undo;
  const released = new Promise<void>((resolve) => (release = resolve));
  (navigator.locks as LockManager | undefined)
    ?.request(name, () => {
      port.postMessage({ postbus: "lock", name } satisfies Signal);
      return released;
    })
    .catch(() => {});
  return release;
}

export function joinSharedWorker(worker: SharedWorker, terminal: Terminal, notLoaded: string): Undo {
  const { port } = worker;
  let release: Undo | undefined;
  const seat = terminal.addSeat((change) => {
    release?.();
    if (change === "opened") release = holdLock(port);
  });
  function arrive(): void {
    seat.expect();
    seat.attach({ post: (data, transfer) => port.postMessage(data, transfer!) });
  }
  const stop = undoAll(
    feed(port, seat, () => terminal.end("closed itself")),
    listen(worker, { error: () => seat.heard || terminal.end(notLoaded) }),
    listen(globalThis, {
      pagehide: () => {
        seat.detach("was left when this page was hidden");
        port.postMessage(GONE);
        release?.();
      },
      pageshow: (event: PageTransitionEvent) => event.persisted && arrive(),
    }),
    () => release?.(),
  );
  port.start();
  arrive();
  return stop;
}
