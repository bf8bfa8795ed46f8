import { buildPackage } from "../test/harness/build.js";
import { contexts, weigh } from "./bundles.js";

const built = await buildPackage();
const kB = (/** @type {number} */ bytes) => `${(bytes / 1000).toFixed(1)} kB`;
for (const context of contexts) {
  const { gzipped: alone } = await weigh(built.path, context);
  const { gzipped: mini } = await weigh(built.path, context, "zod/mini");
  const { gzipped: classic } = await weigh(built.path, context, "zod");
  console.log(
    `${context.title}, gzipped: ${kB(alone)} (budget ${kB(context.budget)}), ${kB(mini)} with zod/mini, ${kB(classic)} with zod.`,
  );
  if (alone > context.budget) process.exitCode = 1;
}
built.remove();
