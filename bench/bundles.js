// What a user downloads for each context of a small app.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { aliases, root } from "../test/harness/paths.js";

const messages = `
  class Sum extends Message("Sum", { sum: z.number() }) {}
  class Add extends Message("Add", { a: z.number(), b: z.number() }, { reply: Sum }) {}
  const bus = createBus({ name: "here" });
`;

/** `budget` is in gzipped bytes without zod. CI enforces it, so that the size does not grow unnoticed. */
export const contexts = [
  {
    title: "A page that calls one worker",
    transport: "toWorker",
    code: `bus.connect(toWorker(new Worker("./worker.js", { type: "module" })));
      console.log(await bus.request(new Add({ a: 2, b: 3 })));`,
    budget: 44_700,
  },
  {
    title: "Its worker",
    transport: "toOwner",
    code: `bus.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
      bus.connect(toOwner());`,
    budget: 45_300,
  },
  {
    title: "A widget in an iframe",
    transport: "toHost",
    code: `bus.connect(toHost({ origin: "https://example.com" }), { allow: { outgoing: [Add] } });
      console.log(await bus.request(new Add({ a: 2, b: 3 })));`,
    budget: 46_600,
  },
];

/**
 * @param {string} built A directory made by `buildPackage()`.
 * @param {(typeof contexts)[number]} context
 * @param {"zod" | "zod/mini"} [zod] The flavour to bundle. Without one, zod is left out.
 */
export async function weigh(built, { transport, code }, zod) {
  const imports = `import { createBus, Message, ${transport} } from "postbus"; import * as z from "${zod ?? "zod/mini"}";`;
  const { outputFiles, metafile } = await build({
    stdin: { contents: imports + messages + code, resolveDir: root },
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    format: "esm",
    target: "es2022",
    alias: aliases(built),
    external: zod ? [] : ["zod"],
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0]?.inputs ?? {});
  return {
    gzipped: gzipSync(outputFiles[0]?.contents ?? "", { level: 9 }).length,
    /** The package's files that have code in the bundle, from `dist`. */
    files: inputs.flatMap(([path, { bytesInOutput }]) => (bytesInOutput > 0 && path.split("/dist/")[1]) || []),
  };
}
