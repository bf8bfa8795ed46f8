// The package as a user gets it. These tests share one file because they share one install, which is slow.
import { readdir, readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type App, INSTALL, installApp } from "./app.js";
import { describeBuilds } from "./builds.js";
import { writeFiles } from "./consumer.js";
import { createRelease, type Release } from "./release.js";
import { mustRun } from "./run.js";
import { describeRunners } from "./runners.js";

let release: Release;
let app: App;

beforeAll(async () => {
  release = await createRelease();
  app = await installApp(release);
}, 600_000);
afterAll(() => release?.remove());

async function installedFiles(project: string): Promise<Record<string, string>> {
  const home = join(project, "node_modules/postbus");
  const files: Record<string, string> = {};
  for (const entry of await readdir(home, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) files[relative(home, path)] = await readFile(path, "utf8");
  }
  return files;
}

describe("the installed package", { timeout: 600_000 }, () => {
  describeBuilds(() => app);
  describeRunners(() => app);

  test("a git URL installs the same files as the tarball", async () => {
    const project = join(release.path, "from-git");
    await writeFiles(project, { "package.json": '{ "private": true }' });
    await mustRun("npm", [...INSTALL, release.gitUrl], project);
    expect(await installedFiles(project)).toEqual(await installedFiles(app.path));
  });
});
