// A service worker's pages, from inside it. Each page that has a link gets a seat.
import { isWord, randomId } from "../../wire/fields.js";
import type { Packet } from "../../wire/packets.js";
import { isShort } from "../../wire/short.js";
import type { Timer } from "../../wire/timer.js";
import { transportOf, type Running, type Seat, type Terminal, type Transport } from "../../wire/transport.js";
import { dismiss, Gathering, SEARCH_TIME } from "../gathering.js";
import { claim, isSignal, listen, postTo, undoAll, type Signal, type Undo } from "../listen.js";
import { holdLock, LAST_WORDS, watchLock } from "../locks.js";
import { invite } from "./invite.js";

/** How often a worker that is kept alive checks whether it still must be. An update waits for that. */
const IDLE_CHECK = 100;

// The parts of a service worker's types that we use; they are not in the DOM's.
type Client = Pick<MessagePort, "postMessage"> & { id: string };
interface ClientEvent {
  source: Partial<Client> | null;
  data: unknown;
  waitUntil(promise: Promise<void>): void;
}
interface Scope {
  registration: { scope: string };
  serviceWorker?: { state: string };
  clients: { matchAll(options: { includeUncontrolled: boolean; type: "all" }): Promise<Client[]> };
}

interface Page {
  client: Client;
  seat: Seat;
  open: boolean;
  unwatch?: Undo;
}

/** Extends the latest event for as long as a handler runs. Each lets go of the last, since one may not last long. */
function keepAlive(terminal: Terminal): { extend(event: ClientEvent): void; stop: Undo } {
  let release: Undo | undefined;
  let timer: Timer;
  function stop(): void {
    release?.();
    clearInterval(timer);
    release = timer = undefined;
  }
  function extend(event: ClientEvent): void {
    if (terminal.serving === 0) return stop();
    release?.();
    event.waitUntil(new Promise((resolve) => (release = resolve)));
    timer ??= setInterval(() => terminal.serving > 0 || stop(), IDLE_CHECK);
  }
  return { extend, stop };
}

function serveClients(terminal: Terminal): Running {
  const unclaim = claim(globalThis, terminal);
  const pages = new Map<string, Page>();
  const gathering = new Gathering(terminal);
  const alive = keepAlive(terminal);
  const lock: Signal = { postbus: "lock", name: `postbus-${randomId()}` };
  let locked = false;
  /** The clients that were there at the start. Some may never connect. */
  let found: string[] | undefined;

  function join(client: Client): Page {
    const seat = terminal.addSeat((change) => {
      if (change === "left") return leave(client.id);
      // A page that has gone may be in the back/forward cache, from which a message would evict it.
      if (pages.get(client.id) !== page) return;
      page.open = true;
      if (locked) client.postMessage(lock);
      // Its routes are read after this call.
      queueMicrotask(endSearchIfDone);
    });
    const page: Page = { client, seat, open: false };
    pages.set(client.id, page);
    seat.attach({ post: postTo(client), origin });
    return page;
  }

  function leave(id: string): void {
    const page = pages.get(id);
    if (!page) return;
    pages.delete(id);
    page.unwatch?.();
    dismiss(page.seat, "was closed or navigated");
  }

  function endSearchIfDone(): void {
    if (found?.every((id) => pages.get(id)?.open)) gathering.end();
  }

  function watch(page: Page, name: string): void {
    let timer: Timer;
    page.unwatch?.();
    page.unwatch = undoAll(
      watchLock(name, () => (timer = setTimeout(() => leave(page.client.id), LAST_WORDS))),
      () => clearTimeout(timer),
    );
  }

  function receive(event: ClientEvent, data: unknown): void {
    const client = event.source as Client | null;
    if (!client?.id) return;
    const packet = data as Packet | null | undefined;
    let page = pages.get(client.id);
    if (isSignal(data, "gone")) leave(client.id);
    else if (isSignal(data, "lock")) {
      if (page && isWord(data.name)) watch(page, data.name);
    } else {
      // A page that has not noticed a stop yet learns of it from the hello of its new seat.
      if (isShort(data) || (typeof packet?.postbus === "number" && packet.kind !== "bye")) page ??= join(client);
      // The page takes a new lock after each handshake.
      if (packet?.kind === "hello") page?.unwatch?.();
      page?.seat.receive(page.open ? data : gathering.welcome(data));
    }
    alive.extend(event);
  }

  // What woke this worker may not have been a page, and then no page would speak first.
  const { clients, registration, serviceWorker } = globalThis as unknown as Scope;
  gathering.begin(SEARCH_TIME);
  // Pages would answer a new version by waking the old one, which the new one may be waiting to replace.
  if (serviceWorker?.state.startsWith("activat") ?? true) invite(lock.name!, registration.scope);
  void clients.matchAll({ includeUncontrolled: true, type: "all" }).then((all) => {
    found = all.map(({ id }) => id);
    endSearchIfDone();
  });

  return {
    stop: undoAll(
      unclaim,
      listen(globalThis, {
        message: (event: ClientEvent) => receive(event, event.data),
        messageerror: (event: ClientEvent) => receive(event, null),
      }),
      holdLock(lock.name!, () => {
        locked = true;
        for (const { client, open } of pages.values()) if (open) client.postMessage(lock);
      }),
      alive.stop,
      () => {
        gathering.end();
        for (const { unwatch } of pages.values()) unwatch?.();
      },
    ),
  };
}

/**
 * Reaches, from inside a service worker, every page that connects with `toServiceWorker()`. Connect as the script first
 * runs, and not in an event or after an `await`. The worker is kept alive while it owes an answer.
 */
export function toClients(): Transport {
  if (!("ServiceWorkerGlobalScope" in globalThis)) {
    throw new TypeError("toClients() works in a service worker. In a page use toServiceWorker().");
  }
  return transportOf({ label: "the page", hub: true, start: serveClients });
}
