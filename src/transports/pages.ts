// A shared worker's pages, from inside it. Each page that has a link gets a seat.
import { isWord } from "../wire/fields.js";
import type { Timer } from "../wire/timer.js";
import type { Running, Seat, Terminal } from "../wire/transport.js";
import { onSelfClose } from "./last-words.js";
import { claim, feed, GONE, isSignal, listen, postTo, undoAll, type Undo } from "./listen.js";

/** A lock's release can overtake the page's last messages, by 135 ms in the worst case measured. */
const LOCK_GRACE = 300;

interface Pages {
  join(port: MessagePort): void;
  receive(port: MessagePort, data: unknown): void;
  leave(port: MessagePort): void;
}

// The browser announces a page once only, and a page may return from the back/forward cache at any time. So the ports
// are listened to for as long as the worker lives, and are handed to whichever link is current.
let ports: Set<MessagePort> | undefined;
let current: Pages | undefined;

function watchPorts(): Set<MessagePort> {
  const present = new Set<MessagePort>();
  listen(globalThis, {
    connect: (event: MessageEvent) => {
      const port = event.ports[0]!;
      const receive = (data: unknown): void => {
        present.add(port);
        current?.receive(port, data);
      };
      feed(port, { receive }, () => {
        present.delete(port);
        current?.leave(port);
      });
      port.start();
      present.add(port);
      current?.join(port);
    },
  });
  return present;
}

function watchLock(name: string, onRelease: () => void): Undo {
  const watching = new AbortController();
  let timer: Timer;
  (navigator.locks as LockManager | undefined)
    ?.request(name, { signal: watching.signal }, () => {
      if (!watching.signal.aborted) timer = setTimeout(onRelease, LOCK_GRACE);
    })
    .catch(() => {});
  return () => {
    watching.abort();
    clearTimeout(timer);
  };
}

export function servePages(terminal: Terminal): Running {
  const release = claim(globalThis, terminal);
  const present = (ports ??= watchPorts());
  const seated = new Map<MessagePort, { seat: Seat; unwatch?: Undo }>();
  // What the worker sends as it starts waits at this seat for the first page.
  let first: { seat: Seat; port?: MessagePort } | undefined = addSeat();
  first.seat.expect();

  function addSeat(): { seat: Seat; port?: MessagePort } {
    const place: { seat: Seat; port?: MessagePort } = {
      seat: terminal.addSeat((change) => change === "left" && leave(place.port!)),
    };
    return place;
  }

  function join(port: MessagePort): void {
    const place = first ?? addSeat();
    first = undefined;
    place.port = port;
    seated.set(port, { seat: place.seat });
    place.seat.attach({ post: postTo(port) });
  }

  function receive(port: MessagePort, data: unknown): void {
    if (isSignal(data, "lock")) {
      const page = seated.get(port);
      page?.unwatch?.();
      // Without a name, the page says that it is giving up its lock and has not gone.
      if (page && isWord(data.name)) page.unwatch = watchLock(data.name, () => leave(port));
    } else {
      if (!seated.has(port)) join(port);
      seated.get(port)?.seat.receive(data);
    }
  }

  function leave(port: MessagePort): void {
    const page = seated.get(port);
    seated.delete(port);
    present.delete(port);
    page?.unwatch?.();
    page?.seat.remove("was closed or navigated");
  }

  current = { join, receive, leave };
  for (const port of present) join(port);

  const restore = onSelfClose(
    () => {},
    () => {
      for (const { seat } of seated.values()) seat.detach("was left when this worker closed itself");
      for (const port of present) port.postMessage(GONE);
    },
  );
  return {
    stop: undoAll(release, restore, () => {
      current = undefined;
      for (const { unwatch } of seated.values()) unwatch?.();
    }),
    hint: () => "Check that it calls bus.connect(toWorker(worker)), and that this worker connects before any await",
  };
}
