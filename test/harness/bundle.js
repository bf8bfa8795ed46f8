import { readFile } from "node:fs/promises";
import { SourceMap } from "node:module";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { aliases, root } from "./paths.js";
import { RELEASE_IMPORT, releaseFile } from "./release.js";
import { scratch } from "./scratch.js";

/** @type {import("esbuild").Plugin} */
const inBrowser = {
  name: "in-browser",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\/harness\/index\.js$/ }, () => ({ path: join(root, "test/harness/in-page.ts") }));
    onResolve({ filter: RELEASE_IMPORT }, ({ path }) => ({ path: releaseFile(path) }));
    // A bundle has one URL, but `new URL("./worker.ts", import.meta.url)` means "beside the file that says so".
    onLoad({ filter: /\.[jt]s$/ }, async ({ path }) => {
      if (!["test", "bench"].some((folder) => path.startsWith(join(root, folder, sep)))) return undefined;
      const own = `new URL(${JSON.stringify(urlPath(path))}, import.meta.url).href`;
      return { contents: (await readFile(path, "utf8")).replaceAll("import.meta.url", own), loader: "ts" };
    });
  },
};

/**
 * Where the site serves a file of the checkout.
 * @param {string} file
 */
export function urlPath(file) {
  return `/${relative(root, file).replaceAll(sep, "/")}`;
}

/**
 * @param {string} file
 * @param {{ built?: string, classic?: boolean, banner?: string }} [options]
 */
export async function bundleForBrowser(file, { built, classic, banner = "" } = {}) {
  const { outputFiles } = await build({
    entryPoints: [file],
    absWorkingDir: root,
    bundle: true,
    write: false,
    outfile: join(root, "bundle.js"),
    sourcemap: "external",
    sourcesContent: false,
    target: "es2022",
    format: classic ? "iife" : "esm",
    alias: aliases(built),
    banner: { js: banner },
    define: { "process.env.NODE_ENV": '"development"', ...(classic && { "import.meta.url": "location.href" }) },
    plugins: [inBrowser],
    logLevel: "silent",
  });
  const output = (/** @type {string} */ ending) => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? "";
  /** @type {SourceMap | undefined} */
  let map;
  return {
    code: output(".js"),
    /** The source of a position in the bundle. @param {number} line @param {number} column */
    locate(line, column) {
      const entry = (map ??= new SourceMap(JSON.parse(output(".map")))).findEntry(line - 1, column - 1);
      if (!("originalSource" in entry)) return undefined;
      return `${join(root, entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    },
  };
}

/**
 * Makes a script that plain Node can run, for a thread or a child process. Call `remove` when done.
 * @param {string} file
 * @param {{ built?: string }} [options]
 */
export async function bundleForNode(file, { built } = {}) {
  const directory = scratch("node");
  const path = join(directory.path, "main.mjs");
  await build({
    entryPoints: [file],
    outfile: path,
    bundle: true,
    platform: "node",
    target: "node20",
    format: "esm",
    alias: aliases(built),
    external: ["ws"],
    logLevel: "silent",
  });
  return { path, remove: directory.remove };
}
