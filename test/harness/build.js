import { execFile } from "node:child_process";
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { root } from "./paths.js";
import { scratch } from "./scratch.js";

/** Builds `package.json` and `dist` into a private directory, so that runs in one checkout never share a build. */
export async function buildPackage() {
  const directory = scratch("package");
  await promisify(execFile)(process.execPath, [join(root, "scripts/build.js"), directory.path]);
  await copyFile(join(root, "package.json"), join(directory.path, "package.json"));
  return directory;
}
