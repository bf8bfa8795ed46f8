// Where the page spends its time for postbus, by Chromium's sampling profiler.
import { openPage, sample } from "./measure.js";
import { pathOf } from "./serve.js";

const ROUNDS = 8;
const LINES = 20;

/** The source of a line in a bundle: esbuild heads each module with its path. @param {string[]} lines @param {number} at */
function sourceOf(lines, at) {
  const heading = lines.slice(0, at).findLast((line) => /^\/\/ \S+\.[jt]s$/.test(line)) ?? "";
  return heading.replace(/^\/\/ (.*\/dist\/|.*node_modules\/)?/, "");
}

/**
 * Runs rounds of its own, so that profiling disturbs no figure.
 * @param {import("./measure.js").Tab} tab In Chromium, on the page where the row was measured.
 * @param {import("./rows.js").Row} row
 * @param {Record<string, string>} files What the site serves.
 */
export async function printProfile(tab, row, files) {
  const page = /** @type {import("playwright").Page} */ (tab.browser.page);
  const entry = /** @type {import("./rows.js").Entry} */ (row.entries[0]);
  const lines = files[`${pathOf(entry.name)}/near.js`]?.split("\n") ?? [];
  const session = await page.context().newCDPSession(page);
  await session.send("Profiler.enable");
  await session.send("Profiler.setSamplingInterval", { interval: 200 });

  /** @type {Map<string, number>} */
  const hits = new Map();
  for (let round = 0; round < ROUNDS; round++) {
    if (row.fresh) await openPage(tab);
    await session.send("Profiler.start");
    await sample(tab, { ...row, split: 1 }, entry);
    const { profile } = await session.send("Profiler.stop");
    for (const { callFrame, hitCount = 0 } of profile.nodes) {
      const { functionName, url, scriptId, lineNumber } = callFrame;
      // The page's own script is the timing and the checking of answers.
      if (functionName === "(idle)" || url.endsWith("/page.js")) continue;
      if (hitCount === 0) continue;
      const unnamed = scriptId === "0" ? "" : "code made at run time, as zod does";
      const place = url ? `${sourceOf(lines, lineNumber)}, bundle line ${lineNumber + 1}` : unnamed;
      const name = `${(functionName || "(anonymous)").padEnd(28)} ${place}`;
      hits.set(name, (hits.get(name) ?? 0) + hitCount);
    }
  }
  await session.detach();

  const total = [...hits.values()].reduce((sum, count) => sum + count, 0);
  console.log("\n    Self time in the page, without waiting and checking answers");
  for (const [name, count] of [...hits].sort((a, b) => b[1] - a[1]).slice(0, LINES)) {
    console.log(`    ${((100 * count) / total).toFixed(1).padStart(5)}%  ${name}`.trimEnd());
  }
}
