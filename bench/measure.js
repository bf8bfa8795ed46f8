import { pathOf } from "./serve.js";
import { median } from "./statistics.js";

const WARM_UP_ROUNDS = 2;
const ROUND_TIME = 120;

/** @typedef {import("./rows.js").Row} Row */
/** @typedef {import("./rows.js").Entry} Entry */
/** @typedef {Entry & { samples: number[], ratio: number }} Result */
/** @typedef {{ browser: import("../test/harness/engines/launch.js").Browser, home: string }} Tab */

/** A new page, which inherits no workers or garbage. @param {Tab} tab */
export const openPage = ({ browser, home }) => browser.goto(`${home}/page.html`);

/** @param {Tab} tab @param {Row} row @param {Entry} entry */
export async function sample({ browser }, { place, set, split = 1 }, { work, name }) {
  const round = { work, path: pathOf(name), place, set, time: ROUND_TIME / split };
  return Number(await browser.evaluate(`round(${JSON.stringify(round)})`));
}

/**
 * Every contender runs once in each round, and each round starts with another, so that drift favours none.
 * @param {Tab} tab
 * @param {Row} row
 * @param {number} rounds
 * @returns {Promise<Result[]>}
 */
export async function measure(tab, row, rounds) {
  const { entries, split = 1, fresh } = row;
  const warmUp = fresh ? 1 : WARM_UP_ROUNDS;
  const results = entries.map((entry) => ({ ...entry, samples: /** @type {number[]} */ ([]) }));
  await openPage(tab);
  for (let round = 0; round < (warmUp + Math.min(rounds, row.rounds ?? rounds)) * split; round++) {
    const first = round % results.length;
    for (const result of [...results.slice(first), ...results.slice(0, first)]) {
      if (fresh) await openPage(tab);
      const value = await sample(tab, row, result);
      if (round >= warmUp * split) result.samples.push(value);
    }
  }

  return results.map((result) => {
    const ours = results.find(({ work }) => result.name !== "release" || work === result.work)?.samples ?? [];
    // Ratios are taken within a round, where both met the same load.
    return { ...result, ratio: median(result.samples.map((value, round) => value / (ours[round] ?? NaN))) };
  });
}
