// The endings that only a browser's own controls can bring about.
import type { BrowserContext, Page } from "playwright";
import { expect, onTestFinished } from "vitest";
import { test } from "../harness/driver.js";
import { launchUnfocused } from "../harness/engines/unfocused.js";
import type { Site } from "../harness/site.js";
import { pageUrl, scriptUrl } from "../harness/urls.js";
import { eventually } from "../harness/wait.js";

const needs = "it needs Chromium's DevTools protocol";
const skip = { firefox: needs, webkit: needs };

async function openTabs(context: BrowserContext, site: Site, ...names: string[]): Promise<[Page, Page, ...Page[]]> {
  const group = crypto.randomUUID();
  const worker = scriptUrl("/test/tabs/far/worker.ts", { origin: site.home, query: { group } });
  const tabs: Page[] = [];
  for (const name of names) {
    const tab = await context.newPage();
    onTestFinished(() => tab.close().catch(() => {}));
    await tab.goto(pageUrl("/test/tabs/far/tab.ts", { origin: site.home, query: { name, group, worker } }));
    await tab.evaluate("link.ready");
    tabs.push(tab);
  }
  return tabs as [Page, Page];
}

const workerOf = (tab: Page) =>
  tab.evaluate<string>(`bus.request(new m.Who(), { to: "worker" }).then(({ instance }) => instance)`);
const hang = (tab: Page) =>
  tab.evaluate(`new Promise((onProgress) => {
    globalThis.outcome = bus.request(new m.Hang(), { to: "worker", onProgress }).catch(({ code }) => code);
  })`);
const sees = (tab: Page, ...names: string[]) =>
  eventually(async () => expect(await tab.evaluate("bus.peers.map(({ name }) => name).sort()")).toEqual(names));

async function expectTakeOver(tab: Page, end: () => unknown): Promise<string> {
  const before = await workerOf(tab);
  await hang(tab);
  await end();
  expect(await tab.evaluate("outcome")).toBe("disconnected");
  const after = await workerOf(tab);
  expect(after).not.toBe(before);
  return after;
}

test(
  "when the leader crashes, its requests reject and the next tab takes over",
  { skip },
  async ({ browser, site }) => {
    const context = browser.page!.context();
    const [leader, next, last] = await openTabs(context, site, "a", "b", "c");
    const devTools = await context.newCDPSession(leader);
    const worker = await expectTakeOver(last!, () => void devTools.send("Page.crash").catch(() => {}));
    expect(await workerOf(next), "the worker of both").toBe(worker);
    await sees(next, "c", "worker");
  },
);

test("a leader in the back/forward cache hands over, and follows after Back", { skip }, async ({ browser, site }) => {
  const [leader, next] = await openTabs(browser.page!.context(), site, "a", "b");
  const worker = await expectTakeOver(next, async () => {
    await leader.evaluate("globalThis.cached = true");
    await leader.goto(site.other);
  });
  // The page may be gone before the call returns.
  await leader.evaluate("history.back()").catch(() => {});
  await eventually(async () => expect(await leader.evaluate("globalThis.cached")).toBe(true));
  expect(await workerOf(leader)).toBe(worker);
  await sees(next, "a", "worker");
});

test("frozen tabs neither lead nor hold up the next, and join again on resuming", { skip }, async ({ site }) => {
  const { context, close } = await launchUnfocused();
  onTestFinished(close);
  const [leader, next, last] = await openTabs(context, site, "a", "b", "c");
  const devTools = await Promise.all([next, leader].map((tab) => context.newCDPSession(tab)));
  const worker = await expectTakeOver(last!, async () => {
    for (const each of devTools) await each.send("Page.setWebLifecycleState", { state: "frozen" });
  });
  await sees(last!, "worker");
  for (const each of devTools) await each.send("Page.setWebLifecycleState", { state: "active" });
  await sees(last!, "a", "b", "worker");
  expect([await workerOf(leader), await workerOf(next)]).toEqual([worker, worker]);
});

test(
  "on plain HTTP the link fails, and says why",
  { skip: { webkit: "it cannot be given an insecure origin" } },
  async ({ browser, site }) => {
    await browser.goto(pageUrl("/test/tabs/far/tab.ts", { origin: site.insecure, query: { group: "plain" } }));
    expect(await browser.evaluate("link.ready.catch(({ message }) => message)")).toMatch(/no Web Locks.*HTTPS/);
  },
);
