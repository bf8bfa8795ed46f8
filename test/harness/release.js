// The last release, built from git history. Tests import it as `postbus-release` and `postbus-release/node`.
import { execFileSync } from "node:child_process";
import { existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { root } from "./paths.js";
import { scratch } from "./scratch.js";

const COMMIT = "717717c";

export const RELEASE_IMPORT = /^postbus-release(\/node)?$/;

/** The file that such an import stands for. @param {string} name */
export function releaseFile(name) {
  return join(lastRelease(), "dist", name.endsWith("/node") ? "node.js" : "index.js");
}

/** Its directory, to pass as `built`. It is built at first use, and kept, since a commit never changes. */
export function lastRelease() {
  const path = join(root, ".cache", `release-${COMMIT}`);
  if (existsSync(path)) return path;

  const draft = scratch("draft");
  try {
    execFileSync("tar", ["-x"], { cwd: draft.path, input: archive() });
    buildSync({
      absWorkingDir: draft.path,
      entryPoints: ["src/index.ts", "src/node.ts"],
      outdir: "dist",
      bundle: true,
      splitting: true,
      packages: "external",
      format: "esm",
      target: "es2022",
      logLevel: "silent",
    });
    // It appears whole or not at all. Of several runs that race, the first wins and the others use its build.
    renameSync(draft.path, path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  } finally {
    draft.remove();
  }
  return path;
}

function archive() {
  try {
    return execFileSync("git", ["archive", COMMIT, "src", "tsconfig.json"], {
      cwd: root,
      stdio: "pipe",
      maxBuffer: Infinity,
    });
  } catch (cause) {
    const remedy = 'Use a git clone with its history; in a shallow one, run "git fetch --unshallow".';
    throw new Error(`git cannot read the last release, commit ${COMMIT}. ${remedy}`, { cause });
  }
}
