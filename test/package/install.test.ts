import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { availableEngines } from "../harness/engines/find.js";
import { type Browser, launch } from "../harness/engines/launch.js";
import { root } from "../harness/paths.js";
import { eventually } from "../harness/wait.js";
import { writeFiles } from "./consumer.js";
import { createRelease, type Release } from "./release.js";
import { mustRun } from "./run.js";
import { snippetsOf } from "./snippets.js";

const VITE = "node_modules/vite/bin/vite.js";

const PAGE = `<!doctype html>
<script>
  var printed = [];
  console.log = (...values) => printed.push(values.join(" "));
  console.error = (...values) => printed.push("error: " + values.join(" "));
  onerror = (message) => console.error(message);
  onunhandledrejection = ({ reason }) => console.error(reason);
</script>
<script type="module" src="/page.ts"></script>`;

const [engine] = availableEngines();
let release: Release;
let browser: Browser;

/** The version that the checkout has, which npm's cache is likely to hold. */
async function pinned(name: string): Promise<string> {
  return `${name}@${JSON.parse(await readFile(join(root, "node_modules", name, "package.json"), "utf8")).version}`;
}

async function createApp(name: string, source: string): Promise<string> {
  const app = join(release.path, name);
  const example = snippetsOf("README.md").filter(({ file }) => ["messages.ts", "worker.ts", "page.ts"].includes(file));
  expect(example).toHaveLength(3);
  await writeFiles(app, {
    ...Object.fromEntries(example.map(({ file, code }) => [file, code])),
    "index.html": PAGE,
    "package.json": '{ "private": true, "type": "module" }',
  });
  const packages = [source, await pinned("zod"), await pinned("vite")];
  await mustRun("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...packages], app);
  return app;
}

/** Starts the app's own Vite, and gives the address that it prints. */
async function serve(app: string, command: "dev" | "preview"): Promise<string> {
  const env = { ...process.env, NO_COLOR: "1", NODE_ENV: undefined };
  const args = [VITE, command, "--host", "127.0.0.1", "--port", "0"];
  const vite = spawn(process.execPath, args, { cwd: app, env, stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(vite, "exit");
  onTestFinished(async () => void (vite.kill(), await exited));
  for await (const line of createInterface(vite.stdout)) {
    const address = /http:\/\/127\.0\.0\.1:\d+/.exec(line);
    if (address) return address[0];
  }
  throw new Error(`vite ${command} ended without serving.`);
}

async function expectExampleToRun(address: string): Promise<void> {
  await browser.goto(address);
  // The development server reloads the page if it finds a dependency late.
  await eventually(async () => expect(await browser.evaluate("printed")).toEqual(["5"]), 90_000);
}

describe.skipIf(!engine)("a new Vite app runs the README's example", { timeout: 600_000 }, () => {
  beforeAll(async () => {
    release = await createRelease();
    browser = await launch(engine!);
  }, 600_000);
  afterAll(() => Promise.all([release?.remove(), browser?.close()]));

  test("installed from npm pack, in development and built", async () => {
    const app = await createApp("from-tarball", release.tarball);
    await expectExampleToRun(await serve(app, "dev"));
    await mustRun(process.execPath, [VITE, "build"], app);
    await expectExampleToRun(await serve(app, "preview"));
  });

  test("installed from a git URL", async () => {
    const app = await createApp("from-git", release.gitUrl);
    await mustRun(process.execPath, [VITE, "build"], app);
    await expectExampleToRun(await serve(app, "preview"));
  });
});
