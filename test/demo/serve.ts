import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { build, createServer, preview } from "vite";
import { root } from "../harness/paths.js";
import { scratch } from "../harness/scratch.js";

export interface Served {
  port: number;
  close(): Promise<void>;
}

/** Serves the demo with the project's own Vite configuration, on a free port and from a private directory. */
export async function serveDemo(built: boolean): Promise<Served> {
  const { path, remove } = scratch("demo");
  const config = {
    root,
    logLevel: "error" as const,
    cacheDir: join(path, "cache"),
    build: { outDir: join(path, "built") },
    // An edit during the run must not reload the page.
    server: { port: 0, watch: null, hmr: false },
    preview: { port: 0 },
  };
  if (built) await build(config);
  const server = built ? await preview(config) : await (await createServer(config)).listen();
  return {
    port: (server.httpServer!.address() as AddressInfo).port,
    close: () => server.close().finally(remove),
  };
}
