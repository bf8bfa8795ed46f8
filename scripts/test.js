// `npm test`. Arguments go to vitest.
import { join } from "node:path";
import { wantedEngines } from "../test/harness/engines/find.js";
import { root } from "../test/harness/paths.js";
import { installEngine, run } from "./install.js";
import "./setup.js";

const missing = wantedEngines().filter((engine) => !installEngine(engine));

function nameMissingEngines() {
  if (missing.length === 0) return;
  const rule = "!".repeat(80);
  console.error(`\n${rule}\nNOT TESTED IN: ${missing.join(", ")}. Not installed, and could not be fetched.`);
  console.error(`Try: npx playwright install --with-deps ${missing.join(" ")}\n${rule}\n`);
}

nameMissingEngines();
const passed = run(process.execPath, [join(root, "node_modules/vitest/vitest.mjs"), "run", ...process.argv.slice(2)]);
nameMissingEngines();
if (!passed || (missing.length > 0 && process.env.CI)) process.exitCode = 1;
