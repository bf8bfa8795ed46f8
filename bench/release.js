import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "../test/harness/paths.js";
import { scratch } from "../test/harness/scratch.js";

/** Builds the package as it was at a commit, once, and gives its directory. @param {string} commit */
export function buildRelease(commit) {
  const git = (/** @type {string[]} */ ...args) => execFileSync("git", args, { cwd: root, encoding: "utf8" }).trim();
  const hash = git("rev-parse", "--verify", `${commit}^{commit}`);
  const home = join(root, ".cache/releases", hash);
  if (existsSync(home)) return home;

  const { path } = scratch("release");
  git("archive", `--output=${join(path, "source.tar")}`, hash, "src", "package.json", "tsconfig.json");
  execFileSync("tar", ["-xf", "source.tar"], { cwd: path });
  execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", path], { stdio: "inherit" });
  mkdirSync(dirname(home), { recursive: true });
  renameSync(path, home);
  return home;
}
