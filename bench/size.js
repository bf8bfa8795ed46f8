import { buildPackage } from "../test/harness/build.js";
import { bundles, weigh } from "./bundles.js";

const built = await buildPackage();
const kB = (/** @type {number} */ bytes) => `${(bytes / 1000).toFixed(1)} kB`;
for (const { title, external, goal, budget } of bundles) {
  const { gzipped } = await weigh(built.path, external);
  const verdict = gzipped <= goal ? "met" : "MISSED";
  console.log(`One worker, ${title}: ${kB(gzipped)} gzipped. Goal ${kB(goal)}: ${verdict}. Budget ${kB(budget)}.`);
  if (gzipped > budget) process.exitCode = 1;
}
built.remove();
