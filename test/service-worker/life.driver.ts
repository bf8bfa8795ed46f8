import type { Page } from "playwright";
import { expect, onTestFinished } from "vitest";
import { type Stage, test } from "../harness/driver.js";
import { pageUrl, scriptUrl } from "../harness/urls.js";
import { eventually } from "../harness/wait.js";
import { controlsOf, hang, instanceAt, notesAt, skip, testSleep } from "./sleep.js";

/** Pages that share a new service worker. */
function pagesOf({ browser, site }: Stage) {
  const id = crypto.randomUUID();
  const worker = scriptUrl("/test/service-worker/far/worker.ts", { origin: site.home, query: { classic: "", id } });
  async function open(name: string): Promise<Page> {
    const page = await browser.page!.context().newPage();
    onTestFinished(() => page.close());
    await page.goto(pageUrl("/test/service-worker/far/page.ts", { origin: site.home, query: { worker, name } }));
    await instanceAt(page);
    return page;
  }
  return { id, open };
}

function ownLocks(): Promise<number> {
  return navigator.locks.request("probe", async () => {
    const { held = [] } = await navigator.locks.query();
    const own = held.find(({ name }) => name === "probe")!.clientId;
    return held.filter(({ clientId }) => clientId === own).length - 1;
  });
}

testSleep(async (stage) => {
  const { id, open } = pagesOf(stage);
  const page = await open("page");
  return {
    page,
    controls: await controlsOf(page, id),
    // The page lets go of its own lock then.
    noticed: () => eventually(async () => expect(await page.evaluate(ownLocks)).toBe(0)),
    wake: () => page.evaluate("navigator.serviceWorker.ready.then(({ active }) => active.postMessage('something'))"),
  };
});

test("a page reaches it when controlled, and after a hard reload, when it is not", { skip }, async (stage) => {
  const page = await pagesOf(stage).open("page");
  const instance = await instanceAt(page);
  await page.reload();
  expect([await page.evaluate("!!navigator.serviceWorker.controller"), await instanceAt(page)]).toEqual([
    true,
    instance,
  ]);
  const devTools = await page.context().newCDPSession(page);
  await Promise.all([page.waitForEvent("load"), devTools.send("Page.reload", { ignoreCache: true })]);
  expect([await page.evaluate("!!navigator.serviceWorker.controller"), await instanceAt(page)]).toEqual([
    false,
    instance,
  ]);
});

test("its handlers are told when a page closes, and when one is cached until Back", { skip }, async (stage) => {
  const { open } = pagesOf(stage);
  const [cached, closing, staying] = [await open("cached"), await open("closing"), await open("staying")];
  const aborted = (count: number) =>
    eventually(async () => expect((await notesAt(staying)).filter((note) => note === "aborted")).toHaveLength(count));
  await Promise.all([hang(cached), hang(closing)]);

  await closing.close();
  await aborted(1);
  await cached.goto(stage.site.other);
  await aborted(2);
  // The page may be gone before the call returns.
  await cached.evaluate("history.back()").catch(() => {});
  await eventually(async () => expect(await cached.evaluate("outcome")).toMatchObject({ code: "disconnected" }));
  expect(await instanceAt(cached)).toBe(await instanceAt(staying));
  expect((await notesAt(staying)).filter((note) => note.startsWith("error"))).toEqual([]);
});
