// npm run soak:tabs [-- changes]: five tabs in Chromium under steady requests, while their leader is ended 200 times.
import { setTimeout as pause } from "node:timers/promises";
import { launchUnfocused } from "../../test/harness/engines/unfocused.js";
import { startSite } from "../../test/harness/site.js";
import { pageUrl } from "../../test/harness/urls.js";
import { growthOf, readHeap, sizeOf } from "../soak/heap.js";
import { median, quantile } from "../statistics.js";

const TABS = 5;
const CHANGES = Number(process.argv[2] ?? 200);
const WARM_UP = Math.ceil(CHANGES / 5);
const PATIENCE = 60_000;
/** A full run would exceed this by keeping 200 bytes for each change. */
const HEAP_TOLERANCE = 32_000;

/** @typedef {import("playwright").Page} Page */

const site = await startSite();
const { context, close } = await launchUnfocused(["--disable-background-timer-throttling"]);

/** @param {string} script */
async function open(script = "soak-tab.ts") {
  const page = await context.newPage();
  await page.goto(pageUrl(`/bench/tabs/${script}`, { origin: site.home }));
  return page;
}

/**
 * Each ends the leader, and returns what brings the tabs back to five.
 * @type {Record<string, (tab: Page) => Promise<() => Promise<Page>>>}
 */
const endings = {
  "closes its link": async (tab) => (await tab.evaluate("relink()"), async () => tab),
  async freezes(tab) {
    const devTools = await context.newCDPSession(tab);
    await devTools.send("Page.setWebLifecycleState", { state: "frozen" });
    return async () => {
      await devTools.send("Page.setWebLifecycleState", { state: "active" });
      await devTools.detach();
      return tab;
    };
  },
  async navigates(tab) {
    const url = tab.url();
    await tab.evaluate("location.replace('/')");
    return async () => (await tab.waitForURL(`${site.home}/`), await tab.goto(url), tab);
  },
  closes: async (tab) => (await tab.close(), () => open()),
  async crashes(tab) {
    (await context.newCDPSession(tab)).send("Page.crash").catch(() => {});
    return async () => (await tab.close(), open());
  },
};

/** @param {Page[]} tabs @param {string} last @returns {Promise<{ worker: string, startedWorkerAt: number }[]>} */
function movedOn(tabs, last) {
  const hung = pause(PATIENCE, undefined, { ref: false }).then(() => Promise.reject(new Error("A request hangs.")));
  return Promise.race([Promise.all(tabs.map((tab) => tab.evaluate(`movedOn("${last}")`))), hung]);
}

/**
 * Without the text that the browser keeps outside the heap, to which it adds a compressed copy of the page's script after
 * a while. Each such string is also an object in the heap, so a leak of them still shows.
 * @param {Page} tab
 */
async function heapOf(tab) {
  return new Map([...(await readHeap(tab))].filter(([kind]) => !kind.includes("ExternalStringData")));
}

/** Returns what went wrong. */
async function soak() {
  const ledger = await open("soak-ledger.ts");
  /** @type {Page[]} */
  const tabs = [];
  while (tabs.length < TABS) tabs.push(await open());
  // This one keeps its document throughout, so that a leak can build up in it.
  const veteran = /** @type {Page} */ (tabs[0]);
  const names = Object.keys(endings);
  /** @type {Record<string, number[]>} */
  const handOvers = {};
  let heapAtStart = new Map();
  let last = "";

  for (let change = 0, turn = 0; change < CHANGES; change++) {
    const states = await movedOn(tabs, last);
    if (change === WARM_UP) heapAtStart = await heapOf(veteran);
    const starts = states.map(({ startedWorkerAt }) => startedWorkerAt);
    const index = starts.indexOf(Math.max(...starts));
    const leader = /** @type {Page} */ (tabs[index]);
    const name = /** @type {string} */ (leader === veteran ? names[change % 2] : names[turn++ % names.length]);
    last = states[0]?.worker ?? "";
    const began = Date.now();
    const restore = await endings[name]?.(leader);
    const others = await movedOn(tabs.toSpliced(index, 1), last);
    (handOvers[name] ??= []).push(Math.max(...others.map(({ startedWorkerAt }) => startedWorkerAt)) - began);
    tabs[index] = (await restore?.()) ?? leader;
  }

  await movedOn(tabs, last);
  const heap = await heapOf(veteran);
  const peers = await Promise.all(tabs.map((tab) => tab.evaluate("peers()")));
  const { faults, ...tally } = await ledger.evaluate("tally");
  await Promise.all(tabs.map((tab) => tab.evaluate("quit()")));
  const countLocks = "navigator.locks.query().then(({ held, pending }) => held.length + pending.length)";
  for (let tries = 0; tries < 100 && (await ledger.evaluate(countLocks)); tries++) await pause(100);
  const locks = await ledger.evaluate(countLocks);

  console.table({
    "Changes of leader": CHANGES,
    "Workers started": tally.workers,
    "Started beside another": tally.overlaps,
    "Requests run": tally.runs,
    "Run twice": tally.ranTwice,
    "Rejected as disconnected or closed": tally.disconnected,
    "Locks left at the end": locks,
    "Heap after warming up, kB": Math.round(sizeOf(heapAtStart) / 1000),
    "Heap at the end, kB": Math.round(sizeOf(heap) / 1000),
  });
  console.log(`Grew most: ${growthOf(heapAtStart, heap)}`);
  console.log("Milliseconds from the order to end the leader until the next tab starts its worker:");
  const rows = Object.entries(handOvers).map(([name, times]) => [
    name,
    { Times: times.length, Median: median(times), "9 in 10": quantile(times, 0.9), Worst: Math.max(...times) },
  ]);
  console.table(Object.fromEntries(rows));
  return [
    tally.ranTwice > 0 && "Requests ran twice.",
    tally.overlaps > 0 && "Two workers ran at once.",
    peers.some((count) => count !== TABS) && `The tabs see ${peers.join(", ")} peers, and not ${TABS}.`,
    locks > 0 && "Locks were left.",
    sizeOf(heap) - sizeOf(heapAtStart) > HEAP_TOLERANCE && "The heap grew.",
    ...faults.slice(0, 10),
    ...site.uncaught.slice(0, 10),
  ].filter(Boolean);
}

try {
  const failures = await soak();
  console.log(failures.length > 0 ? `The soak failed.\n${failures.join("\n")}` : "The soak passed.");
  process.exitCode = failures.length > 0 ? 1 : 0;
} finally {
  await close();
  await site.close();
}
