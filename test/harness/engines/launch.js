import { findEngine } from "./find.js";

/**
 * What each way of driving a browser provides.
 * @typedef {object} Session
 * @property {(url: string) => Promise<void>} goto
 * @property {(expression: string) => Promise<string>} run
 * @property {() => Promise<void>} close
 * @property {import("playwright").Page} [page]
 */

/** @typedef {Awaited<ReturnType<typeof launch>>} Browser */

/**
 * Starts a headless browser with one tab. It may open popups, and is kept off the network.
 * @param {import("./find.js").Engine} engine
 * @param {{ args?: string[] }} [options] More command-line arguments for the browser.
 */
export async function launch(engine, { args = [] } = {}) {
  const installation = findEngine(engine);
  if (!installation) throw new Error(`${engine} is not installed. Run "npm test", which gets it.`);
  const session =
    engine === "webkit" && installation.from === "system"
      ? await (await import("./webkitgtk.js")).startWebKitGtk(installation.path, args)
      : await (await import("./playwright.js")).startPlaywright(engine, installation, args);
  return browserOf(engine, session);
}

/**
 * @param {import("./find.js").Engine} engine
 * @param {Session} session
 */
export function browserOf(engine, session) {
  return {
    engine,
    /** Playwright's handle on the tab. WebKitGTK has none. */
    page: session.page,
    /** Resolves when the page has loaded, which may be before a module's top-level `await` ends. */
    goto: session.goto,
    close: session.close,
    /**
     * Runs a function in the tab, and awaits it. It travels as source, and its argument and result as JSON.
     * Under vitest, a function that calls `import()` must be given as a string, or vitest rewrites the call.
     * @template Result, [Argument=undefined]
     * @param {string | ((argument: Argument) => Result)} source A function, or the text of an expression.
     * @param {Argument} [argument]
     * @returns {Promise<Awaited<Result>>}
     */
    async evaluate(source, argument) {
      const call = typeof source === "string" ? source : `(${source.toString()})(${JSON.stringify(argument) ?? ""})`;
      const outcome = await session.run(`(async () => (${call}))().then(
        (value) => JSON.stringify({ value }),
        (error) => JSON.stringify({ error: error + "\\n" + (error?.stack ?? "") }))`);
      const { value, error } = JSON.parse(outcome);
      if (error) throw new Error(`In ${engine}: ${error}`);
      return value;
    },
  };
}
