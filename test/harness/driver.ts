// Tests that run in Node and steer a browser. Each vitest worker keeps one browser and one site for all its files.
import { test as base, inject, type TestContext } from "vitest";
import type { Engine } from "./engines/find.js";
import { type Browser, launch } from "./engines/launch.js";
import { type Extension, launchExtension } from "./extension.js";
import { readArguments, type TestArguments } from "./options.js";
import { type Site, startSite } from "./site.js";

declare module "vitest" {
  interface ProvidedContext {
    engine?: Engine;
  }
}

export interface Stage {
  browser: Browser;
  site: Site;
  /** Chromium with an extension of these scripts. It is kept until a test asks for another. */
  extension: (scripts: Parameters<typeof launchExtension>[1]) => Promise<Extension>;
  /** Lets this test cause uncaught errors that match. */
  allowUncaught: (pattern: RegExp) => void;
  task: TestContext["task"];
}

/** The engine of this vitest project. There is none in the Node project. */
export const engine = inject("engine");

const LAUNCH_TIME = 60_000;
/** How many more times each test runs. It fails if any run does. */
const repeats = Number(process.env.POSTBUS_REPEATS ?? 0);

let site: Promise<Site> | undefined;
let browser: Promise<Browser> | undefined;

let loaded: { background: string; extension: Promise<Extension> } | undefined;

async function closeBrowser(): Promise<void> {
  const closing = [browser, loaded?.extension];
  browser = loaded = undefined;
  for (const each of closing) await each?.then((open) => open.close()).catch(() => {});
}

const extension: Stage["extension"] = async (scripts) => {
  if (loaded?.background !== scripts.background) {
    await loaded?.extension.then((open) => open.close()).catch(() => {});
    loaded = { background: scripts.background, extension: launchExtension(await site!, scripts) };
  }
  return loaded.extension;
};

const withCleanUp = base.extend<{ cleanUp: void }>({
  cleanUp: [
    // oxlint-disable-next-line no-empty-pattern -- vitest reads a fixture's needs from this pattern
    async ({}, use) => {
      await use();
      await closeBrowser();
      await (await site)?.close();
    },
    { scope: "worker", auto: true },
  ],
});

export function test(name: string, ...rest: TestArguments<(stage: Stage) => unknown>): void {
  const { skip: reasons, timeout, body } = readArguments(rest);
  if (!engine) throw new Error("A test that steers a browser belongs in a file named *.driver.ts.");

  withCleanUp(name, { timeout: timeout + LAUNCH_TIME, repeats }, async ({ skip, task, signal }) => {
    if (reasons[engine]) skip(reasons[engine]);
    // A tab that ran out of time may be stuck, and would take every later test with it.
    signal.addEventListener("abort", () => void closeBrowser());
    const allowed: RegExp[] = [];
    const stage = { site: await (site ??= startSite()), browser: await (browser ??= launch(engine)), task };
    const errors: unknown[] = [];
    try {
      await body({ ...stage, extension, allowUncaught: (pattern) => allowed.push(pattern) });
    } catch (error) {
      errors.push(error);
    }
    for (const report of stage.site.uncaught.splice(0)) {
      if (!allowed.some((pattern) => pattern.test(report)))
        errors.push(new Error(`Uncaught ${await stage.site.inSources(report)}`));
    }
    if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors);
  });
}
