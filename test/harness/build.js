import { execFile } from "node:child_process";
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { root } from "./paths.js";
import { scratch } from "./scratch.js";

/** Builds `package.json` and `dist` into a private directory, so that runs in one checkout never share a build. */
export async function buildPackage() {
  const directory = scratch("package");
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  await promisify(execFile)(process.execPath, [tsc, "-p", root, "--outDir", join(directory.path, "dist")]).catch(
    (error) => {
      throw new Error(`The package does not build:\n${error.stdout}${error.stderr}`);
    },
  );
  await copyFile(join(root, "package.json"), join(directory.path, "package.json"));
  return directory;
}
