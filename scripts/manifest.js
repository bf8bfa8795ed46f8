import { readFileSync } from "node:fs";

/** @type {{ version: string, unpkg: string, exports: Record<string, string | { default: string }> }} */
export const manifest = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

/** Each entry point, with its file under `src` or `dist` less the extension. */
export const entryPoints = Object.fromEntries(
  Object.entries(manifest.exports).flatMap(([path, target]) =>
    typeof target === "string"
      ? []
      : [[path.replace(".", "postbus"), target.default.replace(/^\.\/dist\/|\.js$/g, "")]],
  ),
);
