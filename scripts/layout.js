import { posix } from "node:path";
import ts from "typescript-5.9";

/** From the bottom up. A place imports from itself and from lower rows, never from its neighbour in a row. */
const ROWS = [["base"], ["message"], ["wire"], ["link", "transports"], ["bus"], ["entry"], ["addons"]];

/** @type {Record<string, string>} */
const TOP_FILES = { "errors.ts": "base", "limits.ts": "base", "index.ts": "entry", "node.ts": "entry" };

const CORE_PACKAGES = ["zod/v4/core", "zod/v4/locales/en.js"];

/** @param {string} file */
const placeOf = (file) => TOP_FILES[file] ?? file.split("/")[0];
/** @param {string} file */
const rowOf = (file) => ROWS.findIndex((row) => row.includes(placeOf(file)));

/**
 * Lists each breach of the layout. Type-only imports count like any other.
 * @param {Record<string, string>} sources Each file's text, by its path under `src`.
 */
export function layoutFaults(sources) {
  const graph = new Map(Object.entries(sources).map(([file, text]) => [file, importsOf(file, text)]));
  const inBrowsers = reachable(graph, "index.ts");
  const faults = [];
  for (const [file, targets] of graph) {
    if (rowOf(file) < 0) faults.push(`${file} is in no row of the layout`);
    for (const target of targets) {
      const fault = graph.has(target) ? fileFault(file, target) : packageFault(file, target, inBrowsers.has(file));
      if (fault) faults.push(`${file} imports ${target}: ${fault}`);
    }
  }
  return [...faults, ...cycles(graph).map((cycle) => `a cycle: ${cycle.join(" -> ")}`)];
}

/** @param {string} file @param {string} text */
function importsOf(file, text) {
  const targets = ts
    .preProcessFile(text)
    .importedFiles.map(({ fileName }) =>
      fileName.startsWith(".") ? posix.join(posix.dirname(file), fileName).replace(/\.js$/, ".ts") : fileName,
    );
  return [...new Set(targets)];
}

/** @param {string} file @param {string} target */
function fileFault(file, target) {
  if (placeOf(file) === placeOf(target)) return undefined;
  if (placeOf(file) === "addons") return target === "index.ts" ? undefined : "add-ons use only the public entry";
  return rowOf(target) < rowOf(file) ? undefined : "a row imports only from the rows below it";
}

/** @param {string} file @param {string} target @param {boolean} inBrowsers */
function packageFault(file, target, inBrowsers) {
  if (target.startsWith("node:")) {
    return placeOf(file) === "transports" && !inBrowsers ? undefined : "only the Node transports may import Node";
  }
  if (placeOf(file) === "addons") {
    return /^(comlink$|zod\/)/.test(target) ? undefined : "add-ons use only comlink and zod's small entry points";
  }
  return CORE_PACKAGES.includes(target) ? undefined : `the core uses only ${CORE_PACKAGES.join(" and ")}`;
}

/** @param {Map<string, string[]>} graph @param {string} start */
function reachable(graph, start) {
  const found = new Set([start]);
  for (const file of found) for (const target of graph.get(file) ?? []) found.add(target);
  return found;
}

/** @param {Map<string, string[]>} graph */
function cycles(graph) {
  /** @type {string[][]} */
  const found = [];
  const done = new Set();
  /** @param {string} file @param {string[]} trail */
  function visit(file, trail) {
    if (trail.includes(file)) found.push([...trail.slice(trail.indexOf(file)), file]);
    else if (!done.has(file)) {
      for (const target of graph.get(file) ?? []) visit(target, [...trail, file]);
      done.add(file);
    }
  }
  for (const file of graph.keys()) visit(file, []);
  return found;
}
