// React Native, as far as a scope with nothing but the language is like it.
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import type { PortLike } from "postbus";
import { onTestFinished, test } from "vitest";
import { aliases } from "../harness/paths.js";
import { exercise } from "./bare-scope.js";

/** Two ends of a bridge that carries text. */
function bridge(): PortLike[] {
  const listeners: ((event: { data: unknown }) => void)[] = [];
  return [0, 1].map((end) => ({
    postMessage: (data: string) => void setImmediate(() => listeners[1 - end]?.({ data })),
    addEventListener: (type, listener) => void (type === "message" && (listeners[end] = listener)),
  }));
}

test.each([
  ["timers", { setTimeout, clearTimeout }],
  ["nothing", {}],
])("a JSON port works in a scope that has the language and %s", async (_, globals) => {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL("./far/bare-scope.ts", import.meta.url))],
    alias: aliases(),
    bundle: true,
    write: false,
    globalName: "program",
    target: "es2022",
  });
  const program: typeof import("./far/bare-scope.js") = runInNewContext(`${outputFiles[0]!.text}; program`, globals);
  const [near, far] = bridge();
  const bus = program.runBareScope(far!, true);
  onTestFinished(() => bus.close());
  await exercise(near!, true, "setTimeout" in globals);
});
