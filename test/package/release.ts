import { cp, mkdtemp, readdir, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../harness/paths.js";
import { mustRun } from "./run.js";

const SOURCES = [
  "src",
  "scripts",
  "package.json",
  "package-lock.json",
  "tsconfig.json",
  "README.md",
  "LICENSE",
  ".gitignore",
  ".npmrc",
];

export type Release = Awaited<ReturnType<typeof createRelease>>;

/** The working tree as a git repository and as a tarball, outside the checkout so that nothing is found by accident. */
export async function createRelease() {
  const path = await mkdtemp(join(tmpdir(), "postbus-release-"));
  const repository = join(path, "repository");
  for (const name of SOURCES) await cp(join(root, name), join(repository, name), { recursive: true });

  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap((s) => ["-c", s]);
  for (const args of [["init"], ["add", "."], [...settings, "commit", "--no-verify", "-m", "Release"]]) {
    await mustRun("git", args, repository);
  }

  await symlink(join(root, "node_modules"), join(repository, "node_modules"), "junction");
  await mustRun("npm", ["pack", "--pack-destination", path], repository);
  await rm(join(repository, "node_modules"));

  return {
    path,
    tarball: join(
      path,
      (await readdir(path)).find((name) => name.endsWith(".tgz"))!,
    ),
    gitUrl: `git+${pathToFileURL(repository).href}`,
    remove: () => rm(path, { recursive: true, force: true }),
  };
}
