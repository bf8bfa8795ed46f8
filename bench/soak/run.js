// npm run soak [-- scale]: a million requests in Chromium, while workers are killed and recycled and an iframe reloads.
import { launch } from "../../test/harness/engines/launch.js";
import { startSite } from "../../test/harness/site.js";
import { pageUrl } from "../../test/harness/urls.js";
import { growthOf, readHeap, sizeOf } from "./heap.js";

const REQUESTS_PER_ROUND = 1000;
const FULL_ROUNDS = 1000;
/** The heap is first measured after these, when the code has been compiled and the tables have their size. */
const WARM_UP_ROUNDS = 30;
const STAGES = 10;
const PATIENCE = 60_000;
const TIME_LIMIT = 60 * 60_000;
/** A full run would exceed this by keeping one byte for every 30 requests, or 32 for each peer that came and went. */
const HEAP_TOLERANCE = 32_000;

const scale = Number(process.argv[2] ?? 1);
if (!(scale > 0 && scale <= 10)) {
  console.error("Usage: npm run soak -- [scale], where 1 is a million requests and 10 is the most.");
  process.exit(2);
}
const roundsPerStage = Math.ceil((FULL_ROUNDS * scale) / STAGES);

/** @typedef {import("./ledger.js").Tally & { workers: number, iframes: number } & import("./recycling.js").Turnover} Tally */
/** @typedef {import("../../test/harness/engines/launch.js").Browser} Browser */

/** @param {number} number */
const figure = (number) => Math.round(number).toLocaleString("en-US");
/** @param {import("./heap.js").Heap} heap */
const kilobytes = (heap) => figure(sizeOf(heap) / 1000);

/** Returns what went wrong. @param {Browser} browser @param {import("../../test/harness/site.js").Site} site */
async function soak(browser, site) {
  const page = /** @type {import("playwright").Page} */ (browser.page);
  const capacity = (WARM_UP_ROUNDS + roundsPerStage * STAGES) * REQUESTS_PER_ROUND;
  await browser.goto(pageUrl("/bench/soak/page.ts", { origin: site.home, query: { capacity: String(capacity) } }));
  /** @param {number} rounds @returns {Promise<boolean>} */
  const run = (rounds) => browser.evaluate(`soak.run(${rounds}, ${REQUESTS_PER_ROUND}, ${PATIENCE})`);
  /** @returns {Promise<Tally>} */
  const readTally = () => browser.evaluate("soak.tally()");

  const start = Date.now();
  let moving = await run(WARM_UP_ROUNDS);
  await readTally();
  const heapAtStart = await readHeap(page);
  let heap = heapAtStart;
  let stage = 0;
  for (; moving && stage < STAGES && Date.now() - start < TIME_LIMIT; stage++) {
    moving = await run(roundsPerStage);
    heap = await readHeap(page);
    const { sent } = await readTally();
    console.log(`${figure(sent)} requests, ${figure((Date.now() - start) / 1000)} s, heap ${kilobytes(heap)} kB`);
  }

  const { faults, ...tally } = await readTally();
  console.table({
    Requests: figure(tally.sent),
    Answered: figure(tally.answered),
    "Rejected as disconnected": figure(tally.disconnected),
    Lost: figure(tally.lost),
    "Run twice": figure(tally.ranTwice),
    Hanging: figure(tally.hanging),
    "Workers killed": figure(tally.workers),
    "Iframe reloads": figure(tally.iframes),
    "Workers of the recycling pool": figure(tally.recycled),
    "Times that it was woken": figure(tally.wakings),
    "Most at once, of its size": `${tally.mostAtOnce} of ${tally.size}`,
    "Heap after warming up": `${kilobytes(heapAtStart)} kB`,
    "Heap at the end": `${kilobytes(heap)} kB`,
  });
  console.log(`Grew most: ${growthOf(heapAtStart, heap)}`);
  return [
    !moving && `A round was not over after ${PATIENCE / 1000} s.`,
    moving && stage < STAGES && "It ran out of time.",
    tally.lost + tally.ranTwice + tally.hanging > 0 && "Requests were lost, run twice or left hanging.",
    tally.mostAtOnce > tally.size && "A pool had more workers than its size.",
    tally.overworked > 0 && `${tally.overworked} workers got more requests than maxJobs.`,
    tally.neverRan > 0 && `${tally.neverRan} answers overtook an event that was published before them.`,
    sizeOf(heap) - sizeOf(heapAtStart) > HEAP_TOLERANCE && "The heap grew.",
    ...faults,
    ...site.uncaught.slice(0, 10),
  ].filter(Boolean);
}

const site = await startSite();
try {
  const browser = await launch("chromium");
  const failures = await soak(browser, site).finally(browser.close);
  console.log(failures.length > 0 ? `The soak failed.\n${failures.join("\n")}` : "The soak passed.");
  process.exitCode = failures.length > 0 ? 1 : 0;
} finally {
  await site.close();
}
