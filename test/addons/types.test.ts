import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { root } from "../harness/paths.js";

test("the sender of a live field gives a T, and its receiver gets a Remote<T>", { timeout: 180_000 }, () => {
  const command = ["node_modules/typescript/bin/tsc", "-p", "test/addons/types"];
  const { stdout, status } = spawnSync(process.execPath, command, { cwd: root, encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
