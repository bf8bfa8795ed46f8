// A real, unpacked Manifest V3 extension, in a Chromium of its own.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { bundleForBrowser } from "./bundle.js";
import { findEngine } from "./engines/find.js";
import { browserOf } from "./engines/launch.js";
import { CHROMIUM_ARGS, sessionOf } from "./engines/playwright.js";
import { root } from "./paths.js";
import { scratch } from "./scratch.js";
import { reporter } from "./site.js";

/** @typedef {Awaited<ReturnType<typeof launchExtension>>} Extension */

/**
 * The extension has an empty `page.html`, which may import scripts from the site.
 * @param {import("./site.js").Site} site
 * @param {{ background: string, content?: string }} scripts Paths in the checkout. `content` runs in the site's pages.
 */
export async function launchExtension(site, scripts) {
  const directory = scratch("extension");
  const folder = join(directory.path, "unpacked");
  const manifest = {
    manifest_version: 3,
    name: "postbus tests",
    version: "1",
    background: { service_worker: "background.js" },
    content_scripts: scripts.content && [{ matches: ["http://localhost/*", "http://127.0.0.1/*"], js: ["content.js"] }],
    content_security_policy: { extension_pages: `script-src 'self' ${site.home}` },
  };
  await mkdir(folder);
  await writeFile(join(folder, "manifest.json"), JSON.stringify(manifest));
  await writeFile(join(folder, "page.html"), "<!doctype html><title>postbus</title>");
  for (const [name, path] of Object.entries(scripts)) {
    const { code } = await bundleForBrowser(join(root, path), { classic: true, banner: reporter(site.home) });
    await writeFile(join(folder, `${name}.js`), code);
  }

  const { chromium } = await import("playwright");
  const context = await chromium.launchPersistentContext(join(directory.path, "profile"), {
    // Playwright's own headless shell has no extensions.
    channel: "chromium",
    executablePath: findEngine("chromium")?.path,
    args: [...CHROMIUM_ARGS, `--load-extension=${folder}`],
    ignoreDefaultArgs: ["--disable-back-forward-cache", "--disable-extensions"],
  });
  const close = () => context.close().finally(directory.remove);
  try {
    const background =
      context.serviceWorkers()[0] ?? (await context.waitForEvent("serviceworker", { timeout: 60_000 }));
    const origin = background.url().replace("/background.js", "");
    return { ...browserOf("chromium", sessionOf(await context.newPage(), close)), context, origin };
  } catch (error) {
    await close();
    throw error;
  }
}
