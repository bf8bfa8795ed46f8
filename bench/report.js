import { nestedSets, nestedTargets } from "./rows.js";
import { geometricMean, median, quantile } from "./statistics.js";

/** @typedef {import("./measure.js").Result} Result */

/** @param {number} ratio @param {{ least?: number, aim?: number }} targets */
function verdict(ratio, { least, aim }) {
  return [
    least ? `target ${least.toFixed(2)}: ${ratio >= least ? "met" : "MISSED"}` : [],
    aim ? `aim ${aim.toFixed(2)}: ${ratio >= aim ? "met" : "not met"}` : [],
  ]
    .flat()
    .join(", ");
}

/** @param {import("./rows.js").Row} row @param {Result[]} results @param {string} engine */
export function printRow({ key, title, unit, least, aim, elsewhere }, results, engine) {
  const show = (/** @type {number} */ value) => String(Number((unit === "µs" ? value * 1000 : value).toPrecision(3)));
  console.log(`\n  ${title} [${key}]`);
  for (const [at, { label, samples, ratio }] of results.entries()) {
    const middle = `${show(median(samples))} ${unit}`;
    const spread = `(${show(quantile(samples, 0.25))} to ${show(quantile(samples, 0.75))})`;
    const times = at === 0 ? "" : `${ratio.toFixed(ratio < 0.1 ? 3 : 2)} times`;
    const targets =
      engine === "chromium" ? { least: least?.[label], aim: aim?.[label] } : { least: elsewhere?.[label] };
    const figures = `${label.padEnd(21)}${middle.padStart(11)}  ${spread.padEnd(18)} ${times.padEnd(13)}`;
    console.log(`    ${figures}${verdict(ratio, targets)}`.trimEnd());
  }
}

/** Prints nothing unless all the nested sets were run. @param {Map<string, Result[]>} byRow @param {string} engine */
export function printNested(byRow, engine) {
  const sets = Object.keys(nestedSets);
  if (!sets.every((set) => byRow.has(set))) return;
  const targets = engine === "chromium" ? nestedTargets.chromium : nestedTargets.elsewhere;
  for (const [at, { name }] of [...(byRow.get(sets[0] ?? "") ?? []).entries()].slice(1)) {
    const ratios = sets.map((set) => byRow.get(set)?.[at]?.ratio ?? NaN);
    const [mean, slowest] = [geometricMean(ratios), Math.min(...ratios)];
    /** @param {string} label @param {number} ratio @param {Parameters<typeof verdict>[1]} target */
    const line = (label, ratio, target) =>
      `    ${label.padEnd(24)}${ratio.toFixed(2)} times   ${name === "Comlink" ? verdict(ratio, target) : ""}`.trimEnd();
    console.log(`\n  The nested sets, against ${name}`);
    console.log(line("Geometric mean", mean, targets.mean));
    console.log(line(`Slowest: ${sets[ratios.indexOf(slowest)]}`, slowest, targets.slowest));
  }
}
