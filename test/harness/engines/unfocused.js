// A Chromium whose tabs can be frozen. One that Playwright launches has every tab believe that it has the focus.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { scratch } from "../scratch.js";
import { findEngine } from "./find.js";
import { CHROMIUM_ARGS } from "./playwright.js";

/** @param {string[]} [args] */
export async function launchUnfocused(args = []) {
  const profile = scratch("chromium");
  const own = ["--headless", "--no-sandbox", "--no-first-run", "--disable-dev-shm-usage", "--remote-debugging-port=0"];
  const child = spawn(
    findEngine("chromium")?.path ?? "",
    // Connecting waits for the first tab, which would otherwise load the browser's own start page.
    [...CHROMIUM_ARGS, ...own, ...args, `--user-data-dir=${profile.path}`, "about:blank"],
    {
      stdio: ["ignore", "ignore", "pipe"],
    },
  );
  const kill = () => child.kill();
  process.on("exit", kill);
  const exited = once(child, "exit");
  /** @type {string} */
  const address = await new Promise((resolve, reject) => {
    let said = "";
    child.stderr.on("data", (text) => {
      const found = /ws:\/\/\S+(?=\s)/.exec((said = said.slice(-2000) + text));
      if (found) resolve(found[0]);
    });
    exited.then(() => reject(new Error(`Chromium ended: ${said}`)), reject);
  });
  const { chromium } = await import("playwright");
  const browser = await chromium.connectOverCDP(address, { noDefaults: true, timeout: 90_000 }).catch((error) => {
    kill();
    throw error;
  });
  return {
    context: /** @type {import("playwright").BrowserContext} */ (browser.contexts()[0]),
    async close() {
      process.off("exit", kill);
      // Asked, and not killed, it ends its other processes first, and nothing writes to the profile afterwards.
      await (await browser.newBrowserCDPSession()).send("Browser.close").catch(kill);
      await exited;
      profile.remove();
    },
  };
}
