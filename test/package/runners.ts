// A user's own tests, in their own runner, with no configuration file.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import type { App } from "./app.js";
import { run } from "./run.js";
import { filesOf } from "./snippets.js";

type Files = Record<string, string>;

const PATIENCE = "--testTimeout=60000";
const JEST_RUNNER = "module.exports = { afterAll, afterEach, beforeEach, describe, expect, test, clock: jest };";

/** The files of `app/specs`, less those that are only for the other runner. */
async function specsFor(app: App, runner: string): Promise<Files> {
  const names = await readdir(join(app.path, "specs"));
  const wanted = names.filter((name) => (/\.(\w+)\.spec\./.exec(name)?.[1] ?? runner) === runner);
  return Object.fromEntries(await Promise.all(wanted.map(async (name) => [name, await app.read(`specs/${name}`)])));
}

/** In a folder of their own, since the specs have a `worker.ts` too. */
function manualsTests(): Files {
  const names = ["adder.ts", "adder.test.ts", "link.test.ts", "worker.ts", "worker.test.ts"];
  const files = Object.entries(filesOf("docs/testing-your-app.md", names));
  return Object.fromEntries(files.map(([name, code]) => [`manual/${name}`, code]));
}

/** Jest as it comes reads neither TypeScript nor `import`. */
function asCommonJs(files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).map(([name, code]) => [
      name.replace(/\.ts$/, ".js"),
      transformSync(code, { loader: "ts", format: "cjs" }).code,
    ]),
  );
}

export function describeRunners(installed: () => App): void {
  async function expectToPass(runner: string, args: string[], folder: string, files: Files): Promise<void> {
    const app = installed();
    const { ok, output } = await run(process.execPath, [app.bin(runner), ...args], await app.folder(folder, files));
    expect(ok, output).toBe(true);
    const count = Object.keys(files).filter((name) => /\.(spec|test)\./.test(name)).length;
    expect(output).toMatch(new RegExp(`Test (Files|Suites:) +${count} passed`));
  }

  describe("a user's tests pass", () => {
    test.each(["node", "jsdom", "happy-dom"])("in vitest, with the environment %s", async (environment) => {
      const args = ["run", "--environment", environment, "--maxWorkers=1", PATIENCE];
      await expectToPass("vitest", args, `vitest-${environment}`, {
        ...manualsTests(),
        ...(await specsFor(installed(), "vitest")),
      });
    });

    test.each(["node", "jsdom"])("in Jest, with the environment %s", async (environment) => {
      const files = { ...asCommonJs(await specsFor(installed(), "jest")), "runner.js": JEST_RUNNER };
      const args = ["--env", environment, "--runInBand", "--cacheDirectory", join(installed().path, "cache"), PATIENCE];
      await expectToPass("jest", args, `jest-${environment}`, { ...files, "package.json": "{}" });
    });
  });
}
