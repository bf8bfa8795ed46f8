import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { availableEngines } from "./test/harness/engines/find.js";
import { aliases, root } from "./test/harness/paths.js";
import { RELEASE_IMPORT, releaseFile } from "./test/harness/release.js";

const pages = ["index.html", "demo/widget.html"].map((page) => join(root, page));

export default defineConfig({
  resolve: {
    alias: Object.entries(aliases()).map(([name, replacement]) => ({ find: new RegExp(`^${name}$`), replacement })),
  },
  // Not an alias, so that only a test that imports it needs the git history.
  plugins: [{ name: "last-release", resolveId: (name) => (RELEASE_IMPORT.test(name) ? releaseFile(name) : undefined) }],

  // The demo. One loopback port is two sites: the page is opened as localhost, and its widget as 127.0.0.1.
  appType: "mpa",
  server: { host: "127.0.0.1" },
  preview: { host: "127.0.0.1" },
  optimizeDeps: { entries: pages },
  worker: { format: "es" },
  build: { outDir: ".cache/demo", rolldownOptions: { input: pages } },

  test: {
    testTimeout: 60_000,
    hookTimeout: 60_000,
    teardownTimeout: 30_000,
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: {
          name: "node",
          include: ["test/**/*.{test,anywhere}.ts"],
          typecheck: { enabled: true, include: ["test/types/*.test-d.ts"], tsconfig: "test/tsconfig.types.json" },
        },
      },
      {
        extends: true,
        resolve: { alias: [{ find: /^zod(?=$|\/)/, replacement: "zod-4.1" }] },
        test: {
          name: "zod-oldest",
          include: ["test/message/**/*.test.ts", "test/release/against-zod.test.ts"],
          // One imports `zod/compile`, which came later. The others' packages import the installed zod by themselves.
          exclude: ["test/message/compiled.test.ts", "test/message/published*.test.ts"],
          provide: { zodMinor: 1 },
        },
      },
      ...availableEngines().map((engine) => ({
        extends: true as const,
        // Without isolation a worker lives on from file to file, and so does its browser.
        test: {
          name: engine,
          include: ["test/**/*.{browser,anywhere,driver}.ts"],
          provide: { engine },
          isolate: false,
        },
      })),
    ],
  },
});
