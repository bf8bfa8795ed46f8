// Usage: npm run bench -- [--rounds 15] [--peers Comlink,Penpal] [--release commit] [--profile] [row or group ...]
// POSTBUS_ENGINES picks the engines.
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { buildPackage } from "../test/harness/build.js";
import { availableEngines } from "../test/harness/engines/find.js";
import { launch } from "../test/harness/engines/launch.js";
import { measure } from "./measure.js";
import { printProfile } from "./profile.js";
import { buildRelease } from "./release.js";
import { printNested, printRow } from "./report.js";
import { rows } from "./rows.js";
import { serveBench } from "./serve.js";

const HEAP_FLAGS = ["--js-flags=--expose-gc", "--enable-precise-memory-info"];

const { values: options, positionals: keys } = parseArgs({
  options: {
    rounds: { type: "string", default: "15" },
    peers: { type: "string" },
    release: { type: "string" },
    profile: { type: "boolean" },
  },
  allowPositionals: true,
});
const known = new Set(rows.flatMap(({ key, group }) => (group ? [group, key] : [key])));
const unknown = keys.find((key) => !known.has(key));
if (unknown) throw new Error(`No row is called "${unknown}". There are: ${[...known].join(", ")}.`);

/** The entry if its peer is wanted, and the release beside each of postbus's. @param {import("./rows.js").Entry} entry */
function entriesFor(entry) {
  if (entry.name !== "postbus") return (options.peers?.split(",").includes(entry.name) ?? true) ? [entry] : [];
  const label = entry.label.startsWith("postbus")
    ? entry.label.replace("postbus", "release")
    : `${entry.label}, release`;
  return options.release ? [entry, { ...entry, name: "release", label }] : [entry];
}

const chosen = rows
  .filter(({ key, group = key }) => keys.length === 0 || keys.includes(key) || keys.includes(group))
  .map((row) => ({ ...row, entries: row.entries.flatMap(entriesFor) }));

const built = await buildPackage();
const site = await serveBench(chosen, {
  postbus: built.path,
  ...(options.release && { release: buildRelease(options.release) }),
});
console.log(
  `${cpus().length} cores, ${cpus()[0]?.model}. Medians, the middle half of the rounds, and ratios to the first line.`,
);
if (options.release) console.log(`The release is ${options.release}. Its ratio is to the line above it.`);
try {
  for (const engine of availableEngines()) {
    const browser = await launch(engine, { args: engine === "chromium" ? HEAP_FLAGS : [] });
    const tab = { browser, home: site.home };
    try {
      console.log(`\n${engine}: ${String(await browser.evaluate("navigator.userAgent"))}`);
      const byRow = new Map();
      for (const row of chosen) {
        if (row.chromiumOnly && engine !== "chromium") continue;
        byRow.set(row.key, await measure(tab, row, Number(options.rounds)));
        printRow(row, byRow.get(row.key), engine);
        if (options.profile && engine === "chromium") await printProfile(tab, row, site.files);
      }
      printNested(byRow, engine);
    } finally {
      await browser.close();
    }
  }
} finally {
  await site.close();
  built.remove();
}
