import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";

/** @typedef {"chromium" | "firefox" | "webkit"} Engine */
/** @typedef {{ from: "system" | "playwright", path: string }} Installation */

/** @type {readonly Engine[]} */
export const ENGINES = ["chromium", "firefox", "webkit"];

const COMMANDS = {
  chromium: ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"],
  firefox: ["firefox-esr", "firefox"],
  webkit: ["WebKitWebDriver"],
};

const MAC_APPS = {
  chromium: ["/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"],
  firefox: ["/Applications/Firefox.app/Contents/MacOS/firefox"],
  webkit: [],
};

/** The engines that `POSTBUS_ENGINES` names: all when it is unset, and none for `none`. */
export function wantedEngines() {
  const names = process.env.POSTBUS_ENGINES?.split(",").map((name) => name.trim()) ?? ENGINES;
  const unknown = names.find((name) => name !== "none" && !ENGINES.some((engine) => engine === name));
  if (unknown !== undefined) throw new Error(`POSTBUS_ENGINES takes ${ENGINES.join(", ")} or none, not "${unknown}".`);
  return ENGINES.filter((engine) => names.includes(engine));
}

/** The wanted engines that this machine has. */
export function availableEngines() {
  return wantedEngines().filter((engine) => findEngine(engine));
}

/**
 * @param {Engine} engine
 * @returns {Installation | undefined}
 */
export function findEngine(engine) {
  const system = [...COMMANDS[engine].map(onPath), ...MAC_APPS[engine]].find((path) => path && existsSync(path));
  if (system && (engine !== "webkit" || (onPath("Xvfb") && findMiniBrowser()))) return { from: "system", path: system };
  // Playwright is slow to load, and most machines never get this far.
  const path = createRequire(import.meta.url)("playwright")[engine].executablePath();
  return existsSync(path) ? { from: "playwright", path } : undefined;
}

/** @param {string} command */
export function onPath(command) {
  const places = (process.env.PATH ?? "").split(delimiter).map((directory) => join(directory, command));
  return places.find((path) => existsSync(path));
}

/** The browser that WebKitWebDriver drives. Distributions keep it off the PATH. */
export function findMiniBrowser() {
  const multiarch = existsSync("/usr/lib") ? readdirSync("/usr/lib").filter((name) => name.includes("-linux-")) : [];
  return ["/usr/libexec", "/usr/lib", ...multiarch.map((name) => join("/usr/lib", name))]
    .flatMap((base) =>
      ["webkit2gtk-4.1", "webkit2gtk-4.0", "webkitgtk-6.0"].map((kit) => join(base, kit, "MiniBrowser")),
    )
    .find((path) => existsSync(path));
}
