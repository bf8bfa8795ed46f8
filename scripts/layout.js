import { posix } from "node:path";
import ts from "typescript-5.9";

/**
 * From the bottom up. A place is a file or a folder. It imports from itself and from lower rows, never from its neighbour
 * in a row: so dispatch and routing meet only in `bus/halves.ts`.
 */
const ROWS = [
  ["errors.ts"],
  ["limits.ts"],
  ["message/"],
  ["wire/"],
  ["link/", "transports/"],
  ["bus/types.ts", "bus/common/"],
  ["bus/halves.ts"],
  ["bus/dispatch/", "bus/routing/"],
  ["bus/bus.ts"],
  ["bus/methods.ts"],
  ["bus/index.ts"],
  ["index.ts", "node.ts", "extension.ts"],
  ["addons/"],
];

/** The same inside `message/`. The files beside these folders serve them all. */
const MESSAGE_ROWS = ["shape", "schema", "check", "codec", "json", "classes"].map((folder) => [`message/${folder}/`]);

const ZOD_READER = "message/schema/";
const CORE_PACKAGES = ["zod/v4/core", "zod/v4/locales/en.js"];

/** @param {string} file @param {string[][]} rows */
const placeOf = (file, rows = ROWS) => rows.flat().find((place) => file.startsWith(place));
/** @param {string} file @param {string[][]} rows */
const rowOf = (file, rows = ROWS) => rows.findIndex((row) => row.some((place) => file.startsWith(place)));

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
    if (!mayUseZod(file) && readsZod(sources[file])) faults.push(`${file} reads _zod: only ${ZOD_READER} may`);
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
  const rows = [file, target].every((each) => placeOf(each, MESSAGE_ROWS)) ? MESSAGE_ROWS : ROWS;
  if (placeOf(file, rows) === placeOf(target, rows)) return undefined;
  if (placeOf(file) === "addons/") return target === "index.ts" ? undefined : "add-ons use only the public entry";
  return rowOf(target, rows) < rowOf(file, rows) ? undefined : "a row imports only from the rows below it";
}

/** @param {string} file @param {string} target @param {boolean} inBrowsers */
function packageFault(file, target, inBrowsers) {
  if (target.startsWith("node:")) {
    return placeOf(file) === "transports/" && !inBrowsers ? undefined : "only the Node transports may import Node";
  }
  if (placeOf(file) === "addons/") {
    return /^(comlink$|zod\/)/.test(target) ? undefined : "add-ons use only comlink and zod's small entry points";
  }
  if (!CORE_PACKAGES.includes(target)) return `the core uses only ${CORE_PACKAGES.join(" and ")}`;
  return mayUseZod(file) ? undefined : `only ${ZOD_READER} may import zod`;
}

/** @param {string} file */
function mayUseZod(file) {
  return file.startsWith(ZOD_READER) || placeOf(file) === "addons/";
}

/** Whether the code names `_zod`, other than in a type or a comment. @param {string} text */
function readsZod(text) {
  /** @param {ts.Node} node @returns {boolean | undefined} */
  const reads = (node) =>
    ts.isIdentifier(node) || ts.isStringLiteralLike(node)
      ? node.text === "_zod"
      : !ts.isTypeLiteralNode(node) && !ts.isInterfaceDeclaration(node) && ts.forEachChild(node, reads);
  return text.includes("_zod") && reads(ts.createSourceFile("", text, ts.ScriptTarget.Latest));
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
