import { expect } from "vitest";
import { test } from "./driver.js";
import { eventually } from "./wait.js";

test("evaluate takes an argument, awaits the result and passes on a throw", async ({ browser, site }) => {
  await browser.goto(site.other);
  expect(await browser.evaluate(async (suffix) => location.origin + suffix, "/é")).toBe(`${site.other}/é`);
  await expect(browser.evaluate(() => Promise.reject(new Error("thrown in the tab")))).rejects.toThrow("in the tab");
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
