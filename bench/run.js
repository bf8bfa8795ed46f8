// Usage: npm run bench -- [--rounds 31] [--peers Comlink,Penpal] [row ...]. POSTBUS_ENGINES picks the engines.
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { buildPackage } from "../test/harness/build.js";
import { availableEngines } from "../test/harness/engines/find.js";
import { launch } from "../test/harness/engines/launch.js";
import { rows } from "./rows.js";
import { serveBench } from "./serve.js";

const WARM_UP_ROUNDS = 2;
const ROUND_TIME = 160;
const HEAP_FLAGS = ["--js-flags=--expose-gc", "--enable-precise-memory-info"];

const { values: options, positionals: keys } = parseArgs({
  options: { rounds: { type: "string", default: "31" }, peers: { type: "string" } },
  allowPositionals: true,
});
const unknown = keys.find((key) => !rows.some((row) => row.key === key));
if (unknown) throw new Error(`No row is called "${unknown}". There are: ${rows.map(({ key }) => key).join(", ")}.`);

/** @param {number[]} samples @param {number} fraction */
function quantile(samples, fraction) {
  return samples.toSorted((a, b) => a - b)[Math.round((samples.length - 1) * fraction)] ?? NaN;
}

/**
 * Every contender runs once in each round, and each round starts with another, so that drift favours none.
 * @param {import("../test/harness/engines/launch.js").Browser} browser
 * @param {import("./rows.js").Row} row
 */
async function measure(browser, { entries: all, place, split = 1, rounds = Number(options.rounds) }) {
  const entries = all.filter(({ name }) => name === "postbus" || (options.peers?.split(",").includes(name) ?? true));
  const results = entries.map((entry) => ({ ...entry, samples: /** @type {number[]} */ ([]) }));
  for (let round = 0; round < (WARM_UP_ROUNDS + rounds) * split; round++) {
    const first = round % results.length;
    for (const { work, name, samples } of [...results.slice(first), ...results.slice(0, first)]) {
      const sample = await browser.evaluate(`round("${work}", "${name}", "${place}", ${ROUND_TIME / split})`);
      if (round >= WARM_UP_ROUNDS * split) samples.push(Number(sample));
    }
  }
  return results;
}

/**
 * @param {import("./rows.js").Row} row
 * @param {Awaited<ReturnType<typeof measure>>} results
 * @param {Record<string, number>} targets
 */
function print({ title, unit }, results, targets) {
  const show = (/** @type {number} */ value) => String(Number((unit === "µs" ? value * 1000 : value).toPrecision(3)));
  const ours = results[0]?.samples ?? [];
  console.log(`\n  ${title}`);
  for (const { label, samples } of results) {
    const spread = `${show(quantile(samples, 0.25))} to ${show(quantile(samples, 0.75))}`;
    // Ratios are taken within a round, where both met the same load.
    const ratios = samples.map((sample, round) => sample / (ours[round] ?? NaN));
    const ratio = quantile(ratios, 0.5);
    const target = targets[label];
    const verdict = target ? `target ${target.toFixed(2)}: ${ratio >= target ? "met" : "MISSED"}` : "";
    const median = `${show(quantile(samples, 0.5))} ${unit}`;
    const times = samples === ours ? "" : `${ratio.toFixed(2)} times`;
    console.log(
      `    ${label.padEnd(14)}${median.padStart(11)}  ${`(${spread})`.padEnd(18)}${times.padEnd(13)}${verdict}`,
    );
  }
}

const built = await buildPackage();
const site = await serveBench(built.path);
console.log(
  `${cpus().length} cores, ${cpus()[0]?.model}. Medians, the middle half of the rounds, and ratios to the first line.`,
);
try {
  for (const engine of availableEngines()) {
    const browser = await launch(engine, { args: engine === "chromium" ? HEAP_FLAGS : [] });
    try {
      console.log(`\n${engine}: ${String(await browser.evaluate("navigator.userAgent"))}`);
      for (const row of rows) {
        if ((keys.length > 0 && !keys.includes(row.key)) || (row.chromiumOnly && engine !== "chromium")) continue;
        // A fresh page, so that no row inherits another's workers or garbage.
        await browser.goto(`${site.home}/page.html?${row.key}`);
        print(row, await measure(browser, row), (engine === "chromium" ? row.least : row.elsewhere) ?? {});
      }
    } finally {
      await browser.close();
    }
  }
} finally {
  await site.close();
  built.remove();
}
