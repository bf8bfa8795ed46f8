// npm run bench:tabs: a call from one tab to another's worker, and to that tab, beside the same written by hand.
import { cpus } from "node:os";
import { availableEngines } from "../../test/harness/engines/find.js";
import { launch } from "../../test/harness/engines/launch.js";
import { startSite } from "../../test/harness/site.js";
import { pageUrl } from "../../test/harness/urls.js";
import { median } from "../statistics.js";

const ROUNDS = 15;
const CALLS = 250;
const WARM_UP = 2000;
const ENDS = { worker: "Through the leader to its worker", tab: "To the other tab" };
const KEYS = Object.keys(ENDS).flatMap((end) => [`postbus ${end}`, `hand-written ${end}`]);

/** @param {import("../../test/harness/engines/launch.js").Browser} browser @param {string} origin */
async function measure(browser, origin) {
  const leader = await /** @type {import("playwright").Page} */ (browser.page).context().newPage();
  await leader.goto(pageUrl("/bench/tabs/call-page.ts", { origin, query: { leads: "" } }));
  await leader.evaluate("ready");
  await browser.goto(pageUrl("/bench/tabs/call-page.ts", { origin }));
  /** @param {string} key @param {number} count @returns {Promise<number>} */
  const time = (key, count) => browser.evaluate(`time("${key}", ${count})`);
  for (const key of KEYS) await time(key, WARM_UP);

  /** @type {Record<string, number[]>} */
  const samples = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const key of round % 2 ? KEYS.toReversed() : KEYS) (samples[key] ??= []).push(await time(key, CALLS));
  }
  const rows = Object.entries(ENDS).map(([end, label]) => {
    const [ours = NaN, theirs = NaN] = ["postbus", "hand-written"].map((who) => median(samples[`${who} ${end}`] ?? []));
    const ratio = Number((ours / theirs).toFixed(2));
    return [label, { "postbus, µs": Math.round(ours), "By hand, µs": Math.round(theirs), Ratio: ratio }];
  });
  console.log(`${browser.engine}, ${cpus().length} cores of ${cpus()[0]?.model}: medians of ${ROUNDS} rounds`);
  console.table(Object.fromEntries(rows));
}

const site = await startSite();
try {
  for (const engine of availableEngines()) {
    const browser = await launch(engine);
    try {
      if (browser.page) await measure(browser, site.home);
      else console.log(`${engine} is left out: its driver has one tab.`);
    } finally {
      await browser.close();
    }
  }
} finally {
  await site.close();
}
