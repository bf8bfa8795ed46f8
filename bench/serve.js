import { join } from "node:path";
import { build } from "esbuild";
import { aliases, root } from "../test/harness/paths.js";
import { startSite } from "../test/harness/site.js";
import { setAsText } from "./data/sets.js";

/** A contender's name in paths, and that of its file. @param {string} name */
const slug = (name) => name.toLowerCase().replace(" + ", "-");

/** Where the site serves a contender. @param {string} name */
export const pathOf = (name) => `/contenders/${slug(name)}`;

/** @param {string} script */
const html = (script) => `<!doctype html><body><script type="module" src="${script}"></script>`;

/** @param {string} contents @param {string} [built] */
async function bundle(contents, built) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: join(root, "bench") },
    absWorkingDir: root,
    bundle: true,
    write: false,
    format: "esm",
    target: "es2022",
    alias: aliases(built),
    // workerpool requires these only when it finds itself in Node.
    external: ["worker_threads", "os", "child_process"],
  });
  return outputFiles[0]?.text ?? "";
}

/**
 * Serves the page, the data and the contenders of some rows. Each contender is bundled apart, with a zod of its own,
 * so that what the engine learns from one neither helps nor slows another.
 * @param {import("./rows.js").Row[]} rows
 * @param {Record<string, string>} builds The directory of each contender that is a build of postbus.
 */
export async function serveBench(rows, builds) {
  /** @type {Record<string, string>} */
  const files = {
    "/page.html": html("/page.js"),
    "/page.js": await bundle('import { round } from "./page.ts"; globalThis.round = round;'),
  };
  for (const { set } of rows) if (set) files[`/data/${set}`] ??= setAsText(set);
  for (const name of new Set(rows.flatMap(({ entries }) => entries.map(({ name }) => name)))) {
    const [path, built] = [pathOf(name), builds[name]];
    const contender = `{ contender } from "./contenders/${built ? "postbus" : slug(name)}.ts"`;
    const far = `import ${contender}; import { serveFar } from "./far.ts"; serveFar(contender);`;
    files[`${path}/near.js`] = await bundle(`export ${contender};`, built);
    files[`${path}/far.js`] = await bundle(far, built);
    files[`${path}/far.html`] = html(`${path}/far.js`);
  }

  const site = await startSite();
  for (const [path, body] of Object.entries(files)) {
    const type = path.endsWith(".js") ? "javascript" : path.endsWith(".html") ? "html" : "plain";
    site.route(path, (_, response) =>
      response.writeHead(200, { "content-type": `text/${type}; charset=utf-8` }).end(body),
    );
  }
  return { ...site, files };
}
