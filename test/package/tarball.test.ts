import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { entryPoints, root } from "../harness/paths.js";
import { createRelease, type Release } from "./release.js";
import { run } from "./run.js";

const manifest = JSON.parse(await readFile(join(root, "package.json"), "utf8"));
const tool = (name: string, ...args: string[]) => run(join(root, "node_modules/.bin", name), args, release.path);

let release: Release;
beforeAll(async () => void (release = await createRelease()), 600_000);
afterAll(() => release?.remove());

test("publint has no complaint", async () => {
  const { ok, output } = await tool("publint", "run", release.tarball, "--strict");
  expect(ok, output).toBe(true);
});

test("the types resolve for every ES module consumer", { timeout: 600_000 }, async () => {
  const { ok, output } = await tool("attw", release.tarball, "--profile", "esm-only", "--no-definitely-typed");
  expect(ok, output).toBe(true);
});

test("the tarball holds the build, the README and the licence, and nothing else", async () => {
  const files = (await run("tar", ["-tzf", release.tarball], release.path)).output.trim().split("\n");
  const others = files.filter((file) => !/^package\/dist\/.*\.(js|d\.ts)$/.test(file));
  expect(others.toSorted()).toEqual(["package/LICENSE", "package/README.md", "package/package.json"]);
});

test("the package is ES modules without side effects, and depends only on its peers", () => {
  expect(manifest).toMatchObject({ type: "module", sideEffects: false });
  expect(manifest.dependencies).toBeUndefined();
  expect(Object.keys(manifest.peerDependencies)).toEqual(["comlink", "zod"]);
});

test("the tests cover every entry point that the package exports", () => {
  const exported = Object.keys(manifest.exports).map((path) => path.replace(".", "postbus"));
  expect(exported).toEqual([...Object.keys(entryPoints), "postbus/package.json"]);
});

test("the lockfile names no registry", async () => {
  expect(await readFile(join(root, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});
