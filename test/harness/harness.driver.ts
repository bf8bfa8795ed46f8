import { expect } from "vitest";
import { test } from "./driver.js";
import { pageUrl } from "./urls.js";
import { eventually } from "./wait.js";

test("evaluate takes an argument, awaits the result and passes on a throw", async ({ browser, site }) => {
  await browser.goto(site.other);
  expect(await browser.evaluate(async (suffix) => location.origin + suffix, "/é")).toBe(`${site.other}/é`);
  await expect(browser.evaluate(() => Promise.reject(new Error("thrown in the tab")))).rejects.toThrow("in the tab");
});

test("a script that is stopped with its iframe is not reported, and one that throws is", async (stage) => {
  const { browser, site, allowUncaught } = stage;
  const busy = (query = {}): string => pageUrl("/test/harness/fixtures/busy.ts", { origin: site.other, query });
  const visit = (src: string, remove: boolean): Promise<void> =>
    browser.evaluate(
      async (frame) => {
        const iframe = document.body.appendChild(Object.assign(document.createElement("iframe"), { src: frame.src }));
        await new Promise((resolve) => addEventListener("message", resolve, { once: true }));
        if (frame.remove) iframe.remove();
      },
      { src, remove },
    );
  allowUncaught(/on purpose/);
  await browser.goto(site.home);
  for (let count = 0; count < 10; count++) await visit(busy(), true);
  await visit(busy({ throws: "" }), false);
  await eventually(() => expect(site.uncaught).not.toEqual([]));
  expect(site.uncaught).toEqual([expect.stringContaining("thrown on purpose")]);
});

test("the site hears of a rejection that a worker leaves unhandled", async ({ browser, site, allowUncaught }) => {
  allowUncaught(/on purpose/);
  await browser.goto(site.home);
  await browser.evaluate(() => {
    const worker = new Worker("/test/harness/fixtures/echo-worker.ts", { type: "module" });
    Object.assign(globalThis, { worker }).worker.postMessage("reject");
  });
  await eventually(() => expect(site.uncaught).toEqual([expect.stringContaining("rejected on purpose")]));
});
