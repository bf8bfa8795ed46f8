// Reports each test of an in-page file as a vitest test, by asking the page to run it.
import type { RunnerTask } from "vitest";
import { urlPath } from "./bundle.js";
import { test } from "./driver.js";
import type { Outcome, TestOptions } from "./options.js";

const NO_EXTENSION = "the harness loads extensions in Chromium only";

let background: string | undefined;

/** Runs the tests that `list` declares in a page of an extension, which has this script as its background. */
export function inExtension(script: string, list: () => void): void {
  background = script;
  list();
  background = undefined;
}

export function testInPage(name: string, options: Required<TestOptions>): void {
  const { timeout } = options;
  const scripts = background && { background };
  const skip = scripts ? { firefox: NO_EXTENSION, webkit: NO_EXTENSION, ...options.skip } : options.skip;
  // The page keeps the real deadline, for the body and again for each hook.
  test(name, { skip, timeout: timeout * 2 }, async ({ site, task, allowUncaught, ...stage }) => {
    const extension = scripts ? await stage.extension(scripts) : undefined;
    const browser = extension ?? stage.browser;
    const file = urlPath(task.file.filepath);
    const run = () =>
      browser.evaluate<Outcome | null, undefined>(
        `globalThis.loaded === ${JSON.stringify(file)} ? runTest(${JSON.stringify(pathOf(task))}) : null`,
      );

    let outcome = await run();
    if (!outcome) {
      await browser.evaluate("globalThis.endFile?.()");
      await browser.goto(`${extension ? `${extension.origin}/page.html` : `${site.home}/`}?engine=${browser.engine}`);
      await browser.evaluate(
        `import(${JSON.stringify(site.home + file)}).then(() => (globalThis.loaded = ${JSON.stringify(file)}))`,
      );
      outcome = (await run())!;
    }
    for (const { source, flags } of outcome.allowed) allowUncaught(new RegExp(source, flags));
    if (outcome.failures.length === 0) return;

    // What a failed test left behind must not fail the next one.
    await browser.evaluate("delete globalThis.loaded");
    const report = outcome.failures.map(({ message, stack }) => `${message}\n${frames(stack)}`).join("\n\n");
    throw new Error(await site.inSources(report));
  });
}

function pathOf(task: RunnerTask): string[] {
  return [...(task.suite ? pathOf(task.suite) : []), task.name];
}

function frames(stack: string): string {
  const lines = stack.split("\n").filter((line) => /^\s*(at |\S*@).*http:/.test(line));
  return lines.slice(0, 5).join("\n");
}
