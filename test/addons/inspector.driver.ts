import { expect, onTestFinished } from "vitest";
import { test } from "../harness/driver.js";
import { pageUrl } from "../harness/urls.js";

const skip = {
  firefox: "Playwright's colorScheme has no effect in a stock Firefox",
  webkit: "WebDriver cannot set a colour scheme",
};

test("the inspector is light or dark as the system is", { skip }, async ({ browser, site }) => {
  const backgrounds: string[] = [];
  for (const colorScheme of ["light", "dark"] as const) {
    const context = await browser.page!.context().browser()!.newContext({ colorScheme });
    onTestFinished(() => context.close());
    const page = await context.newPage();
    await page.goto(pageUrl("/test/addons/fixtures/inspected-page.ts", { origin: site.home }));
    backgrounds.push(await page.locator("section").evaluate((section) => getComputedStyle(section).backgroundColor));
  }
  expect(backgrounds).toEqual(["rgb(255, 255, 255)", "rgb(22, 25, 35)"]);
});
