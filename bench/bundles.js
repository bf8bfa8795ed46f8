// What a page that calls one worker weighs.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { aliases, root } from "../test/harness/paths.js";

const page = `
  import { createBus, Message, toWorker } from "postbus";
  import * as z from "zod/mini";

  class Sum extends Message("Sum", { sum: z.number() }) {}
  class Add extends Message("Add", { a: z.number(), b: z.number() }, { reply: Sum }) {}

  const bus = createBus({ name: "page" });
  bus.connect(toWorker(new Worker("./worker.js", { type: "module" })));
  console.log(await bus.request(new Add({ a: 2, b: 3 })));
`;

/** In gzipped bytes. `goal` is not met yet, so `budget`, which CI enforces, keeps the size from growing. */
export const bundles = [
  { title: "without zod", external: ["zod"], goal: 15_000, budget: 28_300 },
  { title: "with zod/mini", external: [], goal: 21_000, budget: 33_300 },
];

/**
 * @param {string} built A directory made by `buildPackage()`.
 * @param {string[]} external
 */
export async function weigh(built, external) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: page, resolveDir: root },
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    format: "esm",
    target: "es2022",
    alias: aliases(built),
    external,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0]?.inputs ?? {});
  return {
    gzipped: gzipSync(outputFiles[0]?.contents ?? "", { level: 9 }).length,
    /** The package's files that have code in the bundle, from `dist`. */
    files: inputs.flatMap(([path, { bytesInOutput }]) => (bytesInOutput > 0 && path.split("/dist/")[1]) || []),
  };
}
