// The README's example, as it is written, through each bundler and into a browser.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { manifest } from "../../scripts/manifest.js";
import { availableEngines } from "../harness/engines/find.js";
import { type Browser, launch } from "../harness/engines/launch.js";
import { eventually } from "../harness/wait.js";
import { type App, serve } from "./app.js";
import { mustRun } from "./run.js";
import { filesOf } from "./snippets.js";

const RECORDER = `
  var printed = [];
  console.log = (...values) => printed.push(values.join(" "));
  console.error = (...values) => printed.push("error: " + values.join(" "));
  onerror = (message) => console.error(message);
  onunhandledrejection = ({ reason }) => console.error(reason);`;

const page = (body: string) => `<!doctype html><script>${RECORDER}</script>${body}`;

// The set-up of webpack's own guide to TypeScript.
const WEBPACK = `
  require("webpack")({
    mode: "production",
    entry: "./page.ts",
    module: { rules: [{ test: /\\.ts$/, loader: "ts-loader", options: { transpileOnly: true } }] },
    resolve: { extensions: [".ts", ".js"] },
    optimization: { minimize: false },
  }, (error, stats) => {
    if (error || stats.hasErrors()) throw error ?? new Error(stats.toString("errors-only"));
  });`;

const NEXT = {
  // Otherwise the build asks a registry for advisories.
  "next.config.js": "export default { experimental: { agentUpgrade: false } };",
  "app/layout.tsx": `export default function Layout({ children }: { children: React.ReactNode }) {
    return <html><head><script dangerouslySetInnerHTML={{ __html: ${JSON.stringify(RECORDER)} }} /></head><body>{children}</body></html>;
  }`,
  "app/page.tsx": `"use client";
    import { useEffect } from "react";
    export default function Page() {
      useEffect(() => void import("../page"), []);
      return null;
    }`,
};

export function describeBuilds(installed: () => App): void {
  const [engine] = availableEngines();
  const example = () => filesOf("README.md", ["messages.ts", "worker.ts", "page.ts"]);
  const node = (args: string[], folder: string) => mustRun(process.execPath, args, folder);
  const vite = (command: string, folder: string) =>
    serve([installed().bin("vite"), command, "--host", "127.0.0.1", "--port", "0"], folder);
  let browser: Browser;

  async function expectFive(address: string): Promise<void> {
    await browser.goto(address);
    // Vite's development server reloads the page if it finds a dependency late.
    await eventually(async () => expect(await browser.evaluate("printed")).toEqual(["5"]), 90_000);
  }

  describe.skipIf(!engine)("in a browser", () => {
    beforeAll(async () => void (browser = await launch(engine!)));
    afterAll(() => browser?.close());

    test("the README's example runs under Vite, in development and built", async () => {
      const html = page('<script type="module" src="/page.ts"></script>');
      const folder = await installed().folder("vite", { ...example(), "index.html": html });
      await expectFive(await vite("dev", folder));
      await node([installed().bin("vite"), "build"], folder);
      await expectFive(await vite("preview", folder));
    });

    test("the README's example runs under webpack", async () => {
      const folder = await installed().folder("webpack", {
        ...example(),
        "tsconfig.json": JSON.stringify({ compilerOptions: { target: "es2022", module: "esnext" } }),
        "dist/index.html": page('<script src="main.js"></script>'),
      });
      await node(["-e", WEBPACK], folder);
      await expectFive(await vite("preview", folder));
    });

    test("the README's example runs under Next, with Turbopack", async () => {
      const folder = await installed().folder("next", { ...example(), ...NEXT });
      const next = installed().bin("next");
      await node([next, "build", "--turbopack"], folder);
      await expectFive(await serve([next, "start", "--hostname", "127.0.0.1", "--port", "0"], folder));
    });

    test("the manual's example runs from a script tag and importScripts", async () => {
      const files = filesOf("docs/builds.md", ["index.html", "messages.js", "worker.js"]);
      const folder = await installed().folder("script", {
        "dist/index.html": page(files["index.html"]!),
        "dist/messages.js": files["messages.js"]!,
        "dist/worker.js": files["worker.js"]!,
        "dist/postbus.min.js": await installed().read(`node_modules/postbus/${manifest.unpkg}`),
      });
      await expectFive(await vite("preview", folder));

      const names = (module: object) => Object.keys(module).toSorted();
      expect(await browser.evaluate("Object.keys(postbus).sort()")).toEqual(
        names({ ...(await import("postbus")), z: 0 }),
      );
      expect(await browser.evaluate("Object.keys(postbus.z)")).toEqual(
        expect.arrayContaining(names(await import("zod/mini"))),
      );
    });
  });
}
