import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { root } from "../test/harness/paths.js";
import { layoutFaults } from "./layout.js";

const src = join(root, "src");
const files = readdirSync(src, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
const faults = layoutFaults(
  Object.fromEntries(files.map((file) => [file.replaceAll(sep, "/"), readFileSync(join(src, file), "utf8")])),
);

for (const fault of faults) console.error(fault);
console.log(`Layout: ${files.length} files, ${faults.length} faults.`);
if (faults.length > 0) process.exitCode = 1;
