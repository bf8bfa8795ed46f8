// What a service worker and an extension's background have in common, for a page that has `bus`, `behind`, `m`,
// `pings` and `errors` among its globals. The far side publishes the ping "started" each time that it runs.
import type { Page } from "playwright";
import { expect, onTestFinished } from "vitest";
import { type Stage, test } from "../harness/driver.js";
import { eventually, nextTask } from "../harness/wait.js";

const needs = "it needs Chromium's DevTools protocol";
export const skip = { firefox: needs, webkit: needs };

export const instanceAt = (page: Page) =>
  page.evaluate<string>("bus.request(new m.Who()).then(({ instance }) => instance)");
export const notesAt = (page: Page) =>
  page.evaluate<string[]>("bus.request(new m.ReadJournal()).then(({ notes }) => notes)");
export const hang = (page: Page) =>
  page.evaluate(`new Promise((onProgress) => {
    globalThis.outcome = bus.request(new m.Hang(), { onProgress }).catch(({ code, message }) => ({ code, message }));
  })`);

/** Controls the service worker whose script's URL has this in it. */
export async function controlsOf(page: Page, script: string) {
  const devTools = await page.context().newCDPSession(page);
  onTestFinished(() => devTools.detach().catch(() => {}));
  let status = "";
  let versionId = "";
  devTools.on("ServiceWorker.workerVersionUpdated", ({ versions }) => {
    for (const version of versions.filter(({ scriptURL }) => scriptURL.includes(script))) {
      ({ runningStatus: status, versionId } = version);
    }
  });
  await devTools.send("ServiceWorker.enable");
  return {
    status: () => status,
    async stop(): Promise<void> {
      await eventually(() => expect(status).toBe("running"));
      await devTools.send("ServiceWorker.stopWorker", { versionId });
      await eventually(() => expect(status).toBe("stopped"));
    },
  };
}

export interface Sleepy {
  /** A page whose bus has had an answer. */
  page: Page;
  controls: Awaited<ReturnType<typeof controlsOf>>;
  /** Resolves once the page has heard of the stop. */
  noticed(): Promise<unknown>;
  /** Starts the far side, and not through the bus. */
  wake(): Promise<unknown>;
}

export function testSleep(open: (stage: Stage) => Promise<Sleepy>): void {
  const sleepTest = (name: string, body: (sleepy: Sleepy) => Promise<void>) =>
    test(name, { skip }, async (stage) => {
      const sleepy = await open(stage);
      await body(sleepy);
      expect(await sleepy.page.evaluate("errors")).toEqual([]);
    });

  async function stop({ controls, noticed }: Sleepy): Promise<void> {
    await controls.stop();
    await noticed();
  }

  sleepTest(
    "stopped while idle, it stays so until a request wakes it, and gets the retained events",
    async (sleepy) => {
      const { page, controls } = sleepy;
      await page.evaluate(`bus.publish(new m.Theme({ text: "dark" }))`);
      const before = await instanceAt(page);
      await stop(sleepy);
      await page.evaluate("void bus.handle(m.AskPage, () => {})");
      // No event says that nothing has happened.
      await nextTask(400);
      expect(controls.status()).toBe("stopped");
      expect(await instanceAt(page)).not.toBe(before);
      expect((await notesAt(page)).filter((note) => /^(theme dark|who)/.test(note))).toEqual(["theme dark", "who"]);
      await page.evaluate(`bus.request(new m.Do({ action: "ask page" }))`);
    },
  );

  sleepTest("stopped in the middle of requests, those reject, are not sent again, and wake nothing", async (sleepy) => {
    const { page, controls } = sleepy;
    await hang(page);
    await page.evaluate(`new Promise((started) => {
      bus.handle(m.AskPage, (_, { signal }) => {
        started();
        return (globalThis.told = new Promise((resolve) => signal.addEventListener("abort", () => resolve())));
      });
      bus.request(new m.Do({ action: "ask page" })).catch(() => {});
    })`);
    await controls.stop();
    expect(await page.evaluate("outcome")).toEqual({
      code: "disconnected",
      message: expect.stringContaining("stopped"),
    });
    await page.evaluate("told");
    await nextTask(400);
    expect(controls.status()).toBe("stopped");
    expect(await notesAt(page)).not.toContain("aborted");
  });

  for (const sender of ["bus", "behind"]) {
    sleepTest(`an event from ${sender === "bus" ? "the page" : "a bus behind the page"} wakes it`, async (sleepy) => {
      const { page, controls } = sleepy;
      await page.evaluate("behind.request(new m.Who()).then(() => {})");
      await stop(sleepy);
      await page.evaluate(`${sender}.publish(new m.Ping({ text: "wake up" }))`);
      await eventually(() => expect(controls.status()).toBe("running"));
      const heard = (await notesAt(page)).filter((note) => note === "ping wake up");
      expect(heard).toHaveLength(1);
    });
  }

  sleepTest("a new listener for a retained event wakes it", async (sleepy) => {
    await stop(sleepy);
    const heard = sleepy.page.evaluate("new Promise((resolve) => bus.on(m.Theme, ({ text }) => resolve(text)))");
    expect(await heard).toMatch(/^of the /);
  });

  sleepTest(
    "woken by something else, it finds the open page, which hears what it published at once",
    async (sleepy) => {
      await stop(sleepy);
      await sleepy.page.evaluate("pings.length = 0");
      await sleepy.wake();
      await eventually(async () => expect(await sleepy.page.evaluate("pings")).toEqual(["started"]));
      await instanceAt(sleepy.page);
    },
  );
}
