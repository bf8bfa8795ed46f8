import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "../../test/harness/paths.js";
import { scratch } from "../../test/harness/scratch.js";

const VERSIONS = { simdjson: "0.9.2", "vega-datasets": "3.2.1", acorn: "8.15.0" };

/**
 * The path of a file in a published package, which is fetched into `.cache` once. No script of the package runs.
 * @param {keyof typeof VERSIONS} name
 * @param {string} file
 */
export function published(name, file) {
  const home = join(root, ".cache/packages", `${name}-${VERSIONS[name]}`);
  if (!existsSync(home)) fetchPackage(`${name}@${VERSIONS[name]}`, home);
  return join(home, file);
}

/** @param {string} spec @param {string} home */
function fetchPackage(spec, home) {
  console.error(`Fetching ${spec}`);
  const { path: cwd, remove } = scratch("fetch");
  const args = ["pack", spec, "--ignore-scripts", "--loglevel=error", "--pack-destination=."];
  const tarball = execFileSync("npm", args, { cwd, encoding: "utf8", shell: process.platform === "win32" }).trim();
  execFileSync("tar", ["-xzf", tarball], { cwd });
  // Moved into place whole, so that an interrupted run leaves no half of a package.
  mkdirSync(dirname(home), { recursive: true });
  renameSync(join(cwd, "package"), home);
  remove();
}
