// A shared worker, from a page. A port gives no sign when its page goes, so the page says so at `pagehide`, and also
// holds a Web Lock, which the browser releases even if the page cannot speak.
import { randomId } from "../wire/fields.js";
import type { Terminal } from "../wire/transport.js";
import { feed, GONE, listen, noteEmulated, postTo, undoAll, type Signal, type Undo } from "./listen.js";

/** How long a navigation has to take the page away, before the page holds its lock again. */
const NAVIGATION_TIME = 5000;

/** Tells the worker the lock's name once it is held. Where locks are missing or refused, `pagehide` has to do. */
function holdLock(port: MessagePort): Undo {
  const name = `postbus-${randomId()}`;
  let wanted = true;
  let release: Undo | undefined;
  (globalThis.navigator as Partial<Navigator> | undefined)?.locks
    ?.request(name, () => {
      if (!wanted) return undefined;
      port.postMessage({ postbus: "lock", name } satisfies Signal);
      return new Promise<void>((resolve) => (release = resolve));
    })
    .catch(() => {});
  return () => {
    wanted = false;
    release?.();
  };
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
    seat.attach({ post: postTo(port) });
  }
  const stop = undoAll(
    noteEmulated(worker),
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
    // Firefox keeps a page that holds a lock out of its back/forward cache, and decides before `pagehide`.
    listen(globalThis.navigation ?? globalThis, {
      navigate: ({ destination }: NavigateEvent) => {
        if (destination.sameDocument || !seat.heard) return;
        port.postMessage({ postbus: "lock" } satisfies Signal);
        release?.();
        const timer = setTimeout(() => (release = holdLock(port)), NAVIGATION_TIME);
        release = (): void => clearTimeout(timer);
      },
    }),
    () => release?.(),
  );
  port.start();
  arrive();
  return stop;
}
