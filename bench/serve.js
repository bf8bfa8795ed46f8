import { join } from "node:path";
import { build } from "esbuild";
import { aliases, root } from "../test/harness/paths.js";
import { startSite } from "../test/harness/site.js";

/**
 * Serves `page.ts` and `far.ts` as `/page.js` and `/far.js`, each with an `.html` that runs it.
 * @param {string} built A directory made by `buildPackage()`.
 */
export async function serveBench(built) {
  const site = await startSite();
  for (const name of ["page", "far"]) {
    const { outputFiles } = await build({
      entryPoints: [join(root, "bench", `${name}.ts`)],
      bundle: true,
      write: false,
      format: "esm",
      target: "es2022",
      alias: aliases(built),
      // workerpool requires these only when it finds itself in Node.
      external: ["worker_threads", "os", "child_process"],
    });
    const files = {
      js: ["text/javascript", outputFiles[0]?.text],
      html: ["text/html", `<!doctype html><body><script type="module" src="/${name}.js"></script>`],
    };
    for (const [extension, [type, body]] of Object.entries(files)) {
      site.route(`/${name}.${extension}`, (_, response) => response.writeHead(200, { "content-type": type }).end(body));
    }
  }
  return site;
}
