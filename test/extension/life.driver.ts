import type { Page } from "playwright";
import { toBackground } from "postbus/extension";
import { expect, onTestFinished } from "vitest";
import { type Stage, test } from "../harness/driver.js";
import { launchExtension } from "../harness/extension.js";
import { eventually } from "../harness/wait.js";
import { controlsOf, instanceAt, notesAt, skip, testSleep } from "../service-worker/sleep.js";
import type { Action } from "./far/content.js";

const scripts = { background: "test/extension/far/background.ts", content: "test/extension/far/content.ts" };
type Extension = Awaited<ReturnType<Stage["extension"]>>;

async function openTab({ context }: Extension, url: string): Promise<Page> {
  const page = await context.newPage();
  onTestFinished(() => page.close().catch(() => {}));
  await page.goto(url);
  return page;
}

async function openPage(stage: Stage): Promise<Page> {
  const extension = await stage.extension(scripts);
  const page = await openTab(extension, `${extension.origin}/page.html`);
  await page.evaluate(`import("${stage.site.home}/test/extension/far/page.ts").then(() => {})`);
  await instanceAt(page);
  return page;
}

async function openSite(extension: Extension, url: string) {
  const page = await openTab(extension, url);
  await page.waitForSelector("[data-content-script]", { state: "attached" });
  const ask = (action: Action) =>
    page.evaluate<Record<string, string>>(`new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = ({ data }) => (port1.close(), resolve(data));
      postMessage("${action}", "*", [port2]);
    })`);
  return { page, ask };
}

const wake = (page: Page) =>
  page.evaluate("navigator.serviceWorker.ready.then(({ active }) => active.postMessage('something'))");

testSleep(async (stage) => {
  const page = await openPage(stage);
  const controls = await controlsOf(page, "/background.js");
  return { page, controls, noticed: () => page.evaluate("noticed"), wake: () => wake(page) };
});

test(
  "a content script has its web page's origin and its own list; a page has the extension's",
  { skip },
  async (stage) => {
    const extension = await stage.extension(scripts);
    const page = await openPage(stage);
    const { ask } = await openSite(extension, stage.site.other);
    expect(await ask("who")).toMatchObject({ name: "background", caller: stage.site.other });
    expect(await ask("journal")).toMatchObject({ code: "no-handler" });
    expect(await page.evaluate("bus.request(new m.Who()).then(({ caller }) => caller)")).toBe(extension.origin);
    expect(await notesAt(page)).toContain(`joined ${stage.site.other}`);
  },
);

test("a stopped background finds its content scripts when it wakes, and they can wake it", { skip }, async (stage) => {
  const page = await openPage(stage);
  const controls = await controlsOf(page, "/background.js");
  const { ask } = await openSite(await stage.extension(scripts), stage.site.home);
  const heard = async () => (await ask("pings")).length as unknown as number;
  async function stop(): Promise<void> {
    await ask("hang");
    await controls.stop();
    expect(await ask("outcome")).toMatchObject({ code: "disconnected" });
  }

  await stop();
  const before = await heard();
  await wake(page);
  await eventually(async () => expect(await heard()).toBe(before + 1));
  await stop();
  expect(await ask("who")).toMatchObject({ name: "background" });
});

test("a content script works again when its page is back from the cache", { skip }, async (stage) => {
  const { page, ask } = await openSite(await stage.extension(scripts), stage.site.home);
  const { instance } = await ask("who");
  await ask("hang");
  await page.evaluate("globalThis.cached = true");
  await page.goto(stage.site.other);
  // The page may be gone before the call returns.
  await page.evaluate("history.back()").catch(() => {});
  await eventually(async () => expect(await page.evaluate("globalThis.cached")).toBe(true));
  expect(await ask("outcome")).toMatchObject({ code: "disconnected" });
  expect(await ask("who")).toMatchObject({ instance });
});

test("a message that the port cannot carry fails alone", { skip }, async (stage) => {
  const page = await openPage(stage);
  const failure = await page.evaluate(
    `bus.request(new m.Echo({ value: "x".repeat(2 ** 26) })).catch(({ code, message }) => ({ code, message }))`,
  );
  expect(failure).toEqual({ code: "too-large", message: expect.stringContaining("port refused it") });
  await instanceAt(page);
});

test("when the extension is reloaded, an old content script's link ends for good", { skip }, async ({ site }) => {
  const extension = await launchExtension(site, scripts);
  onTestFinished(() => extension.close());
  const { ask } = await openSite(extension, site.home);
  await ask("hang");
  void extension.context
    .serviceWorkers()[0]!
    .evaluate("chrome.runtime.reload()")
    .catch(() => {});
  expect(await ask("outcome")).toMatchObject({ code: "disconnected" });
  expect(await ask("who")).toMatchObject({ message: expect.stringContaining("the extension was reloaded") });
  expect(await ask("state")).toBe("closed");
});

test("outside an extension, toBackground() says where it works", { skip }, () => {
  expect(toBackground).toThrow(/works in an extension/);
});
