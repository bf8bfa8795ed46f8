// One bus that lives through the whole soak. run.js drives it, a round at a time.
import { createBus, toFrame, toPool, type Peer } from "postbus";
import { origins, pageUrl } from "../../test/harness/urls.js";
import { Ledger } from "./ledger.js";
import * as m from "./messages.js";

const POOL_SIZE = 2;
/** How many requests are under way at any time. */
const LANES = 200;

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

const iframe = document.body.appendChild(document.createElement("iframe"));
const widgetUrl = pageUrl(new URL("./widget.ts", import.meta.url), { origin: origins.other });
iframe.src = widgetUrl;
bus.connect(toFrame(iframe, { origin: origins.other }), {
  name: "widget",
  allow: { incoming: [m.AskPool, m.Ran], outgoing: [m.AskWidget, m.AskPoolViaWidget, m.Reload] },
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
    const undo = bus.onPeer((_, event) => {
      if (!isDone(event)) return;
      undo();
      resolve();
    });
  });
}

const isWhole = (): boolean => bus.peers.length === POOL_SIZE + 1;

async function endOne(): Promise<void> {
  const turn = endings.workers + endings.iframes;
  let left = false;
  const replaced = peerChange((event) => (left ||= event === "left") && isWhole());
  ENDINGS[turn % ENDINGS.length]!();
  await replaced;
  endings[turn % 2 ? "iframes" : "workers"]++;
}

/** Sends `count` requests, and ends one peer a quarter of the way through them. */
async function round(count: number): Promise<void> {
  if (!isWhole()) await peerChange(isWhole);
  let sent = 0;
  let ended: Promise<void> | undefined;
  async function lane(): Promise<void> {
    while (sent < count) {
      if (++sent === Math.ceil(count / 4)) ended = endOne();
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

Object.assign(globalThis, { soak: { run, tally: () => ({ ...ledger.tally(), ...endings }) } });
