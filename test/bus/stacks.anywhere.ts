import { client, type Bus } from "postbus";
import { describe, expect, nextTask, place, test } from "../harness/index.js";
import { Ask, Count, Refused, Slow } from "./messages.js";
import { chain, makeBus, stalling } from "./rig.js";

const caught = (promise: Promise<unknown>): Promise<Error> =>
  promise.catch((error: unknown) => error) as Promise<Error>;

/** Firefox and WebKit get a stack for only 50 calls in 50 ms, which another test may have used up. */
async function afterAnyFlood(): Promise<void> {
  for (const start = Date.now(); Date.now() - start < 50;) await nextTask();
}

function brokenHandler(): never {
  throw new Error("Broken");
}

async function pageAndServer(): Promise<{ page: Bus; server: Bus }> {
  const [page, server] = [makeBus("page", { routeTimeout: 0 }), makeBus("server")];
  server.handle(Ask, ({ n }) => (n ? brokenHandler() : Promise.reject(new Refused({ why: "zero" }))));
  server.handle(Count, brokenHandler);
  stalling(server);
  await chain(page, makeBus("relay"), server);
  await afterAnyFlood();
  return { page, server };
}

const CALLS: Record<string, (page: Bus, server: Bus) => Promise<unknown>> = {
  "its handler throws": (page) => page.request(new Ask({ n: 1 })),
  "its handler throws a failure": (page) => page.request(new Ask({ n: 0 })),
  "it times out": (page) => page.request(new Slow(), { timeout: 1 }),
  "nobody handles it": (page) => page.request(new Slow(), { to: "nobody" }),
  "it was made by a client": (page) => client(page, { ask: Ask }).ask({ n: 1 }),
  "it is one of several": (page) => Promise.all([1, 2].map((n) => page.request(new Ask({ n })))),
};

describe("the stack of a rejected call has the function that awaited it", () => {
  for (const [when, call] of Object.entries(CALLS)) {
    test(`when ${when}`, async () => {
      const { page, server } = await pageAndServer();
      async function awaitingCaller(): Promise<void> {
        await call(page, server);
      }
      const error = await caught(awaitingCaller());
      expect(error.stack).toContain("awaitingCaller");
      expect(Object.keys(error)).not.toContain("stack");
      if (place === "chromium" || place === "node") expect(error.stack).toContain(error.message);
    });
  }

  test("when 50 are made at once", async () => {
    const { page } = await pageAndServer();
    async function eagerCaller(): Promise<void> {
      await page.request(new Ask({ n: 1 }));
    }
    const errors = await Promise.all(Array.from({ length: 50 }, () => caught(eagerCaller())));
    for (const { stack } of errors) expect(stack).toContain("eagerCaller");
  });

  test("when it is a stream, read at once or after it has failed", async () => {
    const { page } = await pageAndServer();
    async function readingCaller(items: AsyncIterable<unknown>): Promise<void> {
      for await (const _ of items);
    }
    const unread = page.stream(new Count({ upTo: 1 }));
    expect((await caught(readingCaller(page.stream(new Count({ upTo: 1 }))))).stack).toContain("readingCaller");
    expect((await caught(readingCaller(unread))).stack).toContain("readingCaller");
  });

  test("when closing the bus rejects several at once", async () => {
    const page = makeBus("page");
    await afterAnyFlood();
    async function firstCaller(): Promise<void> {
      await page.request(new Slow());
    }
    async function secondCaller(): Promise<void> {
      await page.request(new Slow());
    }
    const errors = Promise.all([caught(firstCaller()), caught(secondCaller())]);
    page.close();
    expect(await errors).toMatchObject([
      { code: "closed", stack: expect.stringContaining("firstCaller") },
      { code: "closed", stack: expect.stringContaining("secondCaller") },
    ]);
  });
});

test("the cause has the handler's stack, through a relay", async () => {
  const { page } = await pageAndServer();
  const { cause } = await caught(page.request(new Ask({ n: 1 })));
  expect((cause as Error).stack).toContain("brokenHandler");
});

test("the reason of an abort is the app's own, and keeps its stack", async () => {
  const { page } = await pageAndServer();
  const reason = new Error("Enough");
  const { stack } = reason;
  const caller = new AbortController();
  const error = caught(page.request(new Slow(), { signal: caller.signal }));
  caller.abort(reason);
  expect(await error).toBe(reason);
  expect(reason.stack).toBe(stack);
});
