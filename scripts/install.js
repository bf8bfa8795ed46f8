// Runs before node_modules may exist, so it imports no package.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findEngine, onPath } from "../test/harness/engines/find.js";
import { root } from "../test/harness/paths.js";

const DEBIAN_PACKAGES = {
  chromium: ["chromium"],
  firefox: ["firefox-esr"],
  webkit: ["webkit2gtk-driver", "xvfb"],
};

let aptIsUpdated = false;

/**
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 * @returns {boolean} Whether it succeeded.
 */
export function run(command, args, options) {
  return spawnSync(command, args, { cwd: root, stdio: "inherit", ...options }).status === 0;
}

export function installDependencies() {
  const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  if (Object.keys(devDependencies).every((name) => existsSync(join(root, "node_modules", name, "package.json"))))
    return;
  // Without --ignore-scripts this would build the package, which neither the demo nor the tests read.
  const args = ["install", "--no-save", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  if (!run("npm", args, { shell: process.platform === "win32" })) {
    throw new Error("npm could not install the dependencies. Its output is above.");
  }
}

/**
 * Gets each missing command from the Debian package of the same name, where that is possible.
 * @param {string[]} commands
 */
export function installCommands(commands) {
  const missing = commands.filter((command) => !onPath(command));
  if (missing.length > 0) installFromDebian(missing);
}

/**
 * @param {import("../test/harness/engines/find.js").Engine} engine
 * @returns {boolean} Whether the machine has it now.
 */
export function installEngine(engine) {
  if (!findEngine(engine)) installFromDebian(DEBIAN_PACKAGES[engine]);
  if (!findEngine(engine)) {
    run(process.execPath, [join(root, "node_modules/playwright/cli.js"), "install", "--no-shell", engine]);
  }
  return findEngine(engine) !== undefined;
}

/** @param {string[]} packages */
function installFromDebian(packages) {
  // Ubuntu has apt too, but its browser packages are stubs for snaps.
  const isDebian = existsSync("/etc/os-release") && /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"));
  if (!isDebian || process.getuid?.() !== 0) return;
  const options = { env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } };
  aptIsUpdated ||= run("apt-get", ["update", "-qq"], options);
  run("apt-get", ["install", "-y", "-qq", ...packages], options);
}
