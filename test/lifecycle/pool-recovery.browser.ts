import { eventually, expect, nextTask, test } from "../harness/index.js";
import { busBehind, missing } from "./contexts.js";
import { Who } from "./messages.js";
import { openPool, watchTimers } from "./pool-rig.js";
import { failureOf, running } from "./watch.js";

const NOT_LOADED = { code: "connect-failed", message: expect.stringContaining("failed to load") };

test("if the only worker's replacement fails to load, the queue is rejected, and a later request tries again", async () => {
  const { bus, link, workers } = openPool({ size: 1 }, (index) => (index === 1 ? missing() : undefined));
  await running(bus);
  const queued = failureOf(bus.request(new Who()));
  workers[0]!.terminate();
  expect(await queued).toMatchObject(NOT_LOADED);
  expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
  expect([link.state, workers.length]).toEqual(["open", 3]);
});

test("a relayed request tries again too, and learns why if that fails", async () => {
  const { bus, link, workers, shrunkTo } = openPool({ size: 1 }, (index) => (index % 3 ? missing() : undefined));
  const caller = busBehind(bus);
  await link.ready;
  workers[0]!.terminate();
  await shrunkTo(0);
  expect(await failureOf(caller.request(new Who()))).toMatchObject({
    message: expect.stringContaining("failed to load"),
  });
  expect(await caller.request(new Who())).toMatchObject({ name: "worker" });
});

test("a pool that has become smaller grows back at a later request", async () => {
  const { bus, workers, seen } = openPool({ size: 2 }, (index) => (index === 2 ? missing() : undefined));
  await eventually(() => expect(bus.peers).toHaveLength(2));
  workers[0]!.terminate();
  await eventually(() => expect(bus.errors).toMatchObject([NOT_LOADED]));
  await bus.request(new Who());
  await eventually(() => expect(bus.peers).toHaveLength(2));
  expect([workers.length, seen.most]).toEqual([4, 2]);
});

test("a backlog tries again for one of the first workers that failed", async () => {
  const { bus } = openPool({ size: 2 }, (index) => (index === 0 ? missing() : undefined));
  await Promise.all([running(bus), running(bus)]);
  expect(bus.peers).toHaveLength(2);
});

test("a script that never loads again is tried once for each request, after a growing pause", async () => {
  const timers = watchTimers();
  const { bus, link, workers, seen, shrunkTo } = openPool({ size: 1 }, (index) => (index > 0 ? missing() : undefined));
  await link.ready;
  workers[0]!.terminate();
  await shrunkTo(0);
  for (let count = 0; count < 2; count++) expect(await failureOf(bus.request(new Who()))).toMatchObject(NOT_LOADED);
  const [, first, second, third] = seen.startTimes;
  expect(second! - first!).toBeGreaterThan(240);
  expect(third! - second!).toBeGreaterThan(490);

  // A request that gives up during the pause takes its attempt with it.
  const caller = new AbortController();
  const aborted = failureOf(bus.request(new Who(), { signal: caller.signal }));
  await nextTask();
  const tried = workers.length;
  caller.abort();
  await aborted;
  await timers.gone();
  expect(workers).toHaveLength(tried);
});

test("the queue outlives one successor that fails to load after maxJobs", async () => {
  const { bus } = openPool({ size: 1, maxJobs: 1 }, (index) => (index === 1 ? missing() : undefined));
  const replies = await Promise.all([bus.request(new Who()), bus.request(new Who())]);
  expect(replies).toMatchObject([{ name: "worker" }, { name: "worker" }]);
});

test("the queue is rejected if no successor loads after maxJobs", async () => {
  const { bus } = openPool({ size: 1, maxJobs: 1 }, (index) => (index > 0 ? missing() : undefined));
  const [, failure] = await Promise.all([bus.request(new Who()), failureOf(bus.request(new Who()))]);
  expect(failure).toMatchObject(NOT_LOADED);
});

test("a replacement that never connects is terminated after connectTimeout, and tried again", async () => {
  const timers = watchTimers();
  const silent = "data:text/javascript,";
  const { bus, link, workers, seen } = openPool({ size: 1 }, (index) => (index === 1 ? silent : undefined));
  await link.ready;
  workers[0]!.terminate();
  const failure = failureOf(bus.request(new Who()));
  timers.fire(50_000);
  expect(await failure).toMatchObject({ code: "connect-failed", message: expect.stringContaining("did not connect") });
  expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
  expect(seen.most).toBe(1);
});
