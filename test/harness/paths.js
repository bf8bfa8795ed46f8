import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { entryPoints } from "../../scripts/manifest.js";

/** The checkout. */
export const root = fileURLToPath(new URL("../..", import.meta.url));

export { entryPoints };

/**
 * Maps each entry point to its source, or to its place in a build.
 * @param {string} [built] A directory made by `buildPackage()`.
 * @returns {Record<string, string>}
 */
export function aliases(built) {
  const locate = (/** @type {string} */ file) =>
    built ? join(built, "dist", `${file}.js`) : join(root, "src", `${file}.ts`);
  return Object.fromEntries(Object.entries(entryPoints).map(([name, file]) => [name, locate(file)]));
}
