import { toPool } from "postbus";
import { allowUncaught, describe, eventually, expect, nextTask, onTestFinished, test } from "../harness/index.js";
import { busBehind, missing, openBus, startWorker, unparsable } from "./contexts.js";
import { Do, Hang, Hold, Identity, Release, Spin, Theme, Who } from "./messages.js";
import { openPool } from "./pool-rig.js";
import { failureOf, notesOf, running } from "./watch.js";

describe("with killAfter", () => {
  for (const place of ["its owner", "behind a relay"]) {
    test(`a job that spins for ever and is aborted from ${place} makes way for the next`, async () => {
      const { bus, workers } = openPool({ size: 1, killAfter: 20 });
      const caller = place === "its owner" ? bus : busBehind(bus);
      const aborting = new AbortController();
      const { reply } = await running(caller, new Spin({}), { signal: aborting.signal });
      aborting.abort("enough");
      const next = caller.request(new Who());
      await expect(reply).rejects.toBe("enough");
      expect(await next).toMatchObject({ name: "worker" });
      expect(workers).toHaveLength(2);
    });
  }

  test("a job that ends when it is aborted keeps its worker", async () => {
    const { bus } = openPool({ size: 1, killAfter: 30_000 });
    const { instance } = await bus.request(new Who());
    const aborting = new AbortController();
    await running(bus, new Hang(), { signal: aborting.signal });
    aborting.abort();
    expect(await bus.request(new Who())).toMatchObject({ instance });
  });

  test("a worker is not killed until its other job is done", async () => {
    const { bus, workers } = openPool({ size: 1, concurrency: 2, killAfter: 10 });
    const aborting = new AbortController();
    await running(bus, new Hold({ key: "stubborn" }), { signal: aborting.signal });
    const { reply } = await running<Identity>(bus, new Hold({ key: "innocent" }));
    aborting.abort();
    await nextTask(50);
    expect(workers).toHaveLength(1);
    bus.publish(new Release({ key: "innocent" }));
    const { instance } = await reply;
    expect((await bus.request(new Who())).instance).not.toBe(instance);
  });
});

const DEATHS: Record<string, (pool: ReturnType<typeof openPool>) => unknown> = {
  "is terminated": ({ workers }) => workers[0]!.terminate(),
  "closes itself": ({ bus }) => bus.request(new Do({ action: "close" })),
  "closes its link": ({ bus }) => bus.request(new Do({ action: "unmount" })),
};
for (const [death, kill] of Object.entries(DEATHS)) {
  test(`a worker that ${death} fails its own job alone, and its successor gets the retained events first`, async () => {
    const pool = openPool({ size: 1, concurrency: 2 });
    const { bus, alive } = pool;
    bus.publish(new Theme({ text: "dark" }));
    const failure = failureOf((await running(bus)).reply);
    await kill(pool);
    expect(await failure).toMatchObject({ code: "disconnected" });
    await bus.request(new Who());
    expect((await notesOf(bus)).filter((note) => note !== "joined page")).toEqual(["theme dark", "who"]);
    await eventually(async () => expect(await alive()).toBe(1));
    expect(bus.errors).toEqual([]);
  });
}

test("queued requests outlive the death of the only worker", async () => {
  const { bus, workers } = openPool({ size: 1 });
  const caller = busBehind(bus);
  await running(bus);
  const queued = [bus, caller, bus].map((each) => each.request(new Who()));
  await new Promise((resolve) => bus.observe(({ name }) => name === "Who" && resolve(name)));
  workers[0]!.terminate();
  expect(await Promise.all(queued)).toMatchObject([{ name: "worker" }, { name: "worker" }, { name: "worker" }]);
});

for (const [fault, url] of Object.entries({ "is missing": missing, "has a syntax error": unparsable })) {
  test(`if the script of one worker in three ${fault}, two serve, and close() leaves none running`, async () => {
    allowUncaught(/SyntaxError|Script error/);
    const { bus, link, workers, alive } = openPool({ size: 3 }, (index) => (index === 0 ? url() : undefined));
    await Promise.all([running(bus), running(bus), link.ready]);
    await eventually(() => expect(bus.errors).toMatchObject([{ code: "connect-failed" }]));
    await eventually(async () => expect(await alive()).toBe(2));
    link.close();
    await eventually(async () => expect(await alive()).toBe(0));
    expect(workers).toHaveLength(3);
  });

  test(`if the script of every worker ${fault}, the link and its requests fail with connect-failed`, async () => {
    allowUncaught(/SyntaxError|Script error/);
    const { bus, link, workers } = openPool({ size: 3 }, () => url());
    await expect(bus.request(new Who())).rejects.toMatchObject({ code: "connect-failed" });
    await expect(link.ready).rejects.toMatchObject({ code: "connect-failed" });
    expect([link.state, workers.length]).toEqual(["closed", 3]);
  });
}

test("if making a worker throws, the request says what was thrown", async () => {
  const bus = openBus();
  bus.connect(toPool(() => new Worker("http://[")));
  await expect(bus.request(new Who())).rejects.toMatchObject({
    code: "connect-failed",
    message: expect.stringContaining("could not be made"),
  });
});

test("closing a pool rejects running and queued requests, and ends a worker that spins", async () => {
  const { bus, link, alive } = openPool({ size: 1 });
  await eventually(async () => expect(await alive()).toBe(1));
  const failures = [(await running(bus, new Spin({}))).reply, bus.request(new Who())].map(failureOf);
  link.close();
  expect(await Promise.all(failures)).toMatchObject([{ code: "closed" }, { code: "closed" }]);
  await eventually(async () => expect(await alive()).toBe(0));
});

test("the default size is the cores less one, from 1 to 8", () => {
  onTestFinished(() => Reflect.deleteProperty(navigator, "hardwareConcurrency"));
  const sizes = [1, 2, 4, 9, 64].map((cores) => {
    Object.defineProperty(navigator, "hardwareConcurrency", { value: cores, configurable: true });
    const { link, workers } = openPool({}, () => "data:text/javascript,");
    link.close();
    return workers.length;
  });
  expect(sizes).toEqual([1, 1, 3, 8, 8]);
});

test("the default size is at least min", () => {
  const { link, workers } = openPool({ min: 9 }, () => "data:text/javascript,");
  link.close();
  expect(workers).toHaveLength(9);
});

test("an option that makes no sense is a TypeError that names it", () => {
  const nonsense = [-1, NaN, "2", null];
  const bad = {
    size: [0, 1.5, Infinity],
    concurrency: [0, 1.5],
    maxJobs: [0, 1.5],
    min: [1.5, Infinity, 3],
    killAfter: [],
    idleAfter: [],
  };
  for (const [option, values] of Object.entries(bad)) {
    for (const value of [...values, ...nonsense]) {
      const make = (): unknown => toPool(() => startWorker(), { size: 2, [option]: value });
      expect(make).toThrow(TypeError);
      expect(make).toThrow(new RegExp(`^${option} must`));
    }
  }
});
