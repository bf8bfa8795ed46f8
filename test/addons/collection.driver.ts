import { expect, onTestFinished } from "vitest";
import { test } from "../harness/driver.js";
import { launch } from "../harness/engines/launch.js";
import { pageUrl } from "../harness/urls.js";

const noCollector = "a script cannot run its garbage collector";
const skip = { firefox: noCollector, webkit: noCollector };

test("collection releases a dropped remote after its last call, and none that is held", { skip }, async ({ site }) => {
  const browser = await launch("chromium", { args: ["--js-flags=--expose-gc"] });
  onTestFinished(() => browser.close());
  await browser.goto(pageUrl("/test/addons/fixtures/collected.ts", { origin: site.home }));
  expect(await browser.evaluate("callThenDrop(gc)")).toBe("answered");
  expect(await browser.evaluate("holdInUnion(gc)")).toBe("held");
});
