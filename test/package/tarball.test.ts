import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { root } from "../harness/paths.js";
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

test("the types resolve for every kind of consumer", { timeout: 600_000 }, async () => {
  const { ok, output } = await tool("attw", release.tarball, "--no-definitely-typed");
  expect(ok, output).toBe(true);
});

test("the tarball holds the build, the README and the licence, and nothing else", async () => {
  const files = (await run("tar", ["-tzf", release.tarball], release.path)).output.trim().split("\n");
  const others = files.filter((file) => !/^package\/dist\/.*\.(js|d\.ts)$/.test(file));
  expect(others.map((file) => file.replace("package/", "")).toSorted()).toEqual([
    "LICENSE",
    "README.md",
    "dist/cjs/package.json",
    "package.json",
  ]);
});

test("the package has no side effects, and depends only on its peers", () => {
  expect(manifest).toMatchObject({ type: "module", sideEffects: false });
  expect(manifest.dependencies).toBeUndefined();
  expect(Object.keys(manifest.peerDependencies)).toEqual(["comlink", "zod"]);
});

test.each(["package-lock.json", "test/package/app/package-lock.json"])("%s names no registry", async (file) => {
  expect(await readFile(join(root, file), "utf8")).not.toContain('"resolved"');
});
