import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { root } from "../harness/paths.js";
import { type Consumer, createConsumer } from "./consumer.js";
import { snippetsOf } from "./snippets.js";

const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith(".md") && snippetsOf(page).length > 0,
);

let consumer: Consumer;
beforeAll(async () => void (consumer = await createConsumer()));
afterAll(() => consumer?.remove());

test.each(pages)("every snippet in %s compiles against the built package", async (page) => {
  const files = Object.fromEntries(snippetsOf(page).map(({ file, code }) => [file, code]));
  const complaints = await consumer.compile("typescript", page, files, {
    module: "preserve",
    moduleDetection: "force",
    lib: ["esnext", "dom", "dom.iterable", "dom.asynciterable"],
    types: ["node", "vite/client"],
    jsx: "react-jsx",
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    // Only the app of install.test.ts has @vitest/web-worker.
    noUncheckedSideEffectImports: false,
    noEmit: true,
  });
  expect(complaints).toBe("");
});
