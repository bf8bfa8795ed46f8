// One bus that lives through the whole soak. run.js drives it, a round at a time.
import { createBus, toFrame, toPool, type Peer } from "postbus";
import { origins, pageUrl } from "../../test/harness/urls.js";
import { Ledger } from "./ledger.js";
import * as m from "./messages.js";
import { RecyclingPool } from "./recycling.js";

const POOL_SIZE = 2;
/** How many requests are under way at any time. */
const LANES = 200;
/** Every so many rounds, some of the requests go to the recycling pool, which is left to shrink in between. */
const RECYCLING_PERIOD = 5;
const RECYCLED_REQUESTS = 250;

const ledger = new Ledger(Number(new URLSearchParams(location.search).get("capacity")));
const bus = createBus({ name: "page", onError: (error) => ledger.fault(error) });
bus.on(m.Ran, ({ id }) => ledger.ran(id));
bus.handle(m.AskPage, ({ id }) => {
  ledger.ran(id);
  return new m.Answer({ id });
});

let newestWorker: Worker;
const startWorker = (): Worker =>
  (newestWorker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));
bus.connect(toPool(startWorker, { size: POOL_SIZE, concurrency: 16 }));

const recycling = new RecyclingPool(bus);

const iframe = document.body.appendChild(document.createElement("iframe"));
const widgetUrl = pageUrl(new URL("./widget.ts", import.meta.url), { origin: origins.other });
iframe.src = widgetUrl;
bus.connect(toFrame(iframe, { origin: origins.other }), {
  name: "widget",
  allow: {
    incoming: [m.AskPool, m.AskRecycled, m.Ran],
    outgoing: [m.AskWidget, m.AskPoolViaWidget, m.AskRecycledViaWidget, m.Reload],
  },
});

const ROUTES = [m.AskPage, m.AskPool, m.AskWidget, m.AskPoolViaWidget];
const named = (name: string): Peer => bus.peers.find((peer) => peer.name === name)!;

/** Workers and the iframe take turns. */
const ENDINGS: (() => unknown)[] = [
  () => newestWorker.terminate(),
  () => bus.publish(new m.Reload()),
  () => bus.publish(new m.CloseYourself(), { to: named("worker") }),
  () => iframe.contentWindow!.location.replace(widgetUrl),
  () => newestWorker.terminate(),
  () => document.body.append(iframe),
];
const endings = { workers: 0, iframes: 0 };

function peerChange(isDone: (event: "joined" | "left") => boolean): Promise<void> {
  return new Promise((resolve) => {
    const undo = bus.onPeer((peer, event) => {
      if (peer.name === "recycled" || !isDone(event)) return;
      undo();
      resolve();
    });
  });
}

const isWhole = (): boolean => bus.peers.filter(({ name }) => name !== "recycled").length === POOL_SIZE + 1;

async function endOne(): Promise<void> {
  const turn = endings.workers + endings.iframes;
  let left = false;
  const replaced = peerChange((event) => (left ||= event === "left") && isWhole());
  ENDINGS[turn % ENDINGS.length]!();
  await replaced;
  endings[turn % 2 ? "iframes" : "workers"]++;
}

/** Wakes the empty pool, from the page and through the widget in turn, and waits until it is empty again. */
async function recycle(turn: number): Promise<void> {
  const Ask = turn % 2 ? m.AskRecycledViaWidget : m.AskRecycled;
  const ask = (): Promise<void> => ledger.track((id) => bus.request(new Ask({ id }) as m.AskRecycled), false);
  await recycling.empty();
  await Promise.all(Array.from({ length: RECYCLED_REQUESTS }, ask));
  await recycling.empty();
}

let roundsDone = 0;

/** Sends `count` requests, and ends one peer a third of the way through them. */
async function round(count: number): Promise<void> {
  if (!isWhole()) await peerChange(isWhole);
  let sent = 0;
  if (roundsDone++ % RECYCLING_PERIOD === 0) {
    await recycle(recycling.wakings++);
    sent = RECYCLED_REQUESTS;
  }
  let ended: Promise<void> | undefined;
  async function lane(): Promise<void> {
    while (sent < count) {
      if (++sent === Math.ceil(count / 3)) ended = endOne();
      await ledger.track((id) => bus.request(new ROUTES[id % ROUTES.length]!({ id }) as m.AskPage));
    }
  }
  await Promise.all(Array.from({ length: LANES }, lane));
  await ended;
}

/** Resolves to false if a round is still not over after `patience` milliseconds. */
async function run(rounds: number, count: number, patience: number): Promise<boolean> {
  for (let done = 0; done < rounds; done++) {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const stuck = new Promise<"stuck">((resolve) => (timer = setTimeout(resolve, patience, "stuck")));
    const outcome = await Promise.race([round(count), stuck]);
    clearTimeout(timer);
    if (outcome === "stuck") return false;
  }
  return true;
}

Object.assign(globalThis, { soak: { run, tally: () => ({ ...ledger.tally(), ...endings, ...recycling.tally() }) } });
