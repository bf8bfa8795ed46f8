// `npm run build`. It also runs in a git install, so it needs nothing from `test`.
import { execFile } from "node:child_process";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { entryPoints, manifest } from "./manifest.js";

const root = fileURLToPath(new URL("..", import.meta.url));
/** The directory that gets `dist`. */
const home = process.argv[2] ?? root;
const dist = join(home, "dist");

/** @param {string[]} args */
async function compile(...args) {
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  await promisify(execFile)(process.execPath, [tsc, "-p", root, ...args]).catch((error) => {
    throw new Error(`The package does not build:\n${error.stdout}${error.stderr}`);
  });
}

async function buildModules() {
  await compile("--outDir", dist, "--declaration", "false", "--noCheck");
  // With declarations of their own, the two builds would each refuse the other's classes and transports.
  for (const file of Object.values(entryPoints)) {
    const shared = posix.relative(posix.dirname(file), `cjs/${file}.js`);
    await writeFile(join(dist, `${file}.d.ts`), `export * from "./${shared}";\n`.replace("./../", "../"));
  }
}

async function buildCommonJs() {
  const cjs = join(dist, "cjs");
  const format = ["--module", "commonjs", "--moduleResolution", "bundler", "--verbatimModuleSyntax", "false"];
  await compile("--outDir", cjs, ...format);
  // Bundlers read `sideEffects` from the nearest package.json.
  await writeFile(join(cjs, "package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
  // zod exports a locale by its file name, so `en.js` is the ES module even to `require`.
  for (const file of await readdir(cjs, { recursive: true })) {
    if (!file.endsWith(".js")) continue;
    const code = await readFile(join(cjs, file), "utf8");
    if (code.includes("locales/en.js"))
      await writeFile(join(cjs, file), code.replace("locales/en.js", "locales/en.cjs"));
  }
}

async function buildScript() {
  const zod = join(root, "node_modules/zod");
  const { version } = JSON.parse(await readFile(join(zod, "package.json"), "utf8"));
  const licence = await readFile(join(zod, "LICENSE"), "utf8");
  await build({
    stdin: { contents: 'export * from "./src/index.ts"; export * as z from "zod/mini";', resolveDir: root },
    outfile: join(home, manifest.unpkg),
    bundle: true,
    minify: true,
    format: "iife",
    globalName: "postbus",
    target: "es2022",
    footer: { js: `/*! postbus ${manifest.version}, MIT licence. It includes zod ${version}:\n\n${licence}*/` },
  });
}

await rm(dist, { recursive: true, force: true });
await Promise.all([buildModules(), buildCommonJs(), buildScript()]);
