import { toPool } from "postbus";
import { describe, eventually, expect, nextTask, test } from "../harness/index.js";
import { busBehind, openBus, startWorker } from "./contexts.js";
import { AskPage, Count, Hold, Identity, Ping, Release, Theme, Who } from "./messages.js";
import { openPool, watchTimers } from "./pool-rig.js";
import { failureOf, notesOf, running } from "./watch.js";

function jobsByWorker(replies: Identity[]): number[] {
  const counts = new Map<string, number>();
  for (const { instance } of replies) counts.set(instance, (counts.get(instance) ?? 0) + 1);
  return [...counts.values()];
}

describe("with maxJobs", () => {
  test("a worker is replaced after that many requests, and the queue keeps its order", async () => {
    const { bus, seen } = openPool({ size: 1, maxJobs: 3 });
    const order: number[] = [];
    const ask = (n: number): Promise<Identity> => bus.request(new Who()).finally(() => order.push(n));
    const replies = await Promise.all([0, 1, 2, 3, 4, 5, 6].map(ask));
    expect(jobsByWorker(replies)).toEqual([3, 3, 1]);
    expect([order, seen.most, bus.errors]).toEqual([[0, 1, 2, 3, 4, 5, 6], 1, []]);
  });

  test("no relayed request is lost, and no worker gets more, whatever its concurrency", async () => {
    const { bus, seen } = openPool({ size: 2, concurrency: 3, maxJobs: 4 });
    const caller = busBehind(bus);
    const replies = await Promise.all(Array.from({ length: 18 }, () => caller.request(new Who())));
    expect([Math.max(...jobsByWorker(replies)), seen.most]).toEqual([4, 2]);
  });

  test("a worker ends all its jobs first, a stream too", async () => {
    const { bus, workers } = openPool({ size: 1, concurrency: 2, maxJobs: 2 });
    let next: Promise<Identity> | undefined;
    let before: Identity | undefined;
    for await (const { count } of bus.stream(new Count())) {
      before ??= await bus.request(new Who());
      next ??= bus.request(new Who());
      if (count < 100) continue;
      expect(workers).toHaveLength(1);
      break;
    }
    expect((await next!).instance).not.toBe(before!.instance);
  });

  test("a successor gets the retained events first", async () => {
    const { bus } = openPool({ size: 1, maxJobs: 2 });
    bus.publish(new Theme({ text: "dark" }));
    const ask = (): Promise<Identity> => bus.request(new Who());
    const [, , , notes] = await Promise.all([ask(), ask(), ask(), notesOf(bus)]);
    expect(notes.filter((note) => !note.startsWith("joined"))).toEqual(["theme dark", "who"]);
  });

  test("a request that is addressed to a worker which has been replaced is disconnected", async () => {
    const { bus, link } = openPool({ size: 1, maxJobs: 1 });
    await link.ready;
    const [to] = bus.peers;
    const [, failure] = await Promise.all([bus.request(new Who()), failureOf(bus.request(new Who(), { to }))]);
    expect(failure).toMatchObject({ code: "disconnected" });
  });
});

describe("with idleAfter", () => {
  test("idle workers are terminated down to min, and a backlog brings them back", async () => {
    const { bus, seen, running: live, alive, shrunkTo } = openPool({ size: 3, idleAfter: 20, min: 1 });
    await shrunkTo(1);
    await eventually(async () => expect(await alive()).toBe(1));
    await bus.request(new Who());
    await nextTask(60);
    expect(live.size).toBe(1);
    await Promise.all([running(bus), running(bus), running(bus)]);
    expect([live.size, seen.most, bus.errors]).toEqual([3, 3, []]);
  });

  test("a worker with a job is not idle", async () => {
    const { bus, shrunkTo } = openPool({ size: 2, idleAfter: 0 });
    const { reply } = await running<Identity>(bus, new Hold({ key: "a" }));
    await shrunkTo(1);
    await nextTask(20);
    bus.publish(new Release({ key: "a" }));
    expect(await reply).toMatchObject({ name: "worker" });
    await shrunkTo(0);
  });

  for (const place of ["its owner", "behind two relays"]) {
    test(`a request from ${place} starts one worker of an empty pool, each time`, async () => {
      const { bus, link, workers, shrunkTo } = openPool({ size: 2, idleAfter: 0 });
      await shrunkTo(0);
      const caller = place === "its owner" ? bus : busBehind(busBehind(bus, "relay"));
      for (const to of [undefined, "worker", caller === bus ? link : undefined]) {
        expect(await caller.request(new Who(), { to })).toMatchObject({ name: "worker" });
        await shrunkTo(0);
      }
      expect([workers.length, link.state, bus.errors, caller.errors]).toEqual([5, "open", [], []]);
    });
  }

  test("a guarded pool wakes too", async () => {
    const bus = openBus();
    const link = bus.connect(
      toPool(() => startWorker(), { size: 1, idleAfter: 0 }),
      { allow: { outgoing: [Who] } },
    );
    const { instance } = await bus.request(new Who());
    await nextTask(10);
    expect((await bus.request(new Who(), { to: link })).instance).not.toBe(instance);
  });

  test("events wake nobody, and a woken worker gets the latest retained one first", async () => {
    const { bus, workers, shrunkTo } = openPool({ size: 1, concurrency: 2, idleAfter: 0 });
    bus.publish(new Theme({ text: "light" }));
    await shrunkTo(0);
    bus.publish(new Theme({ text: "dark" }));
    bus.publish(new Ping({ text: "unheard" }));
    await nextTask(10);
    expect(workers).toHaveLength(1);
    const [, notes] = await Promise.all([bus.request(new Who()), notesOf(bus)]);
    expect(notes.filter((note) => !note.startsWith("joined"))).toEqual(["theme dark", "who"]);
  });

  test("a woken worker gets the retained events of a relayed caller first, and once", async () => {
    const { bus, shrunkTo } = openPool({ size: 1, concurrency: 2, idleAfter: 0 });
    await shrunkTo(0);
    const caller = busBehind(bus);
    for (const text of ["light", "dark"]) {
      caller.publish(new Theme({ text }));
      const { reply } = await running(caller, new Hold({ key: "a" }));
      expect((await notesOf(caller)).filter((note) => !note.startsWith("joined"))).toEqual([`theme ${text}`, "hold a"]);
      caller.publish(new Release({ key: "a" }));
      await reply;
      await shrunkTo(0);
    }
  });

  test("the retained events of a caller that has left reach no later worker", async () => {
    const { bus, shrunkTo } = openPool({ size: 1, idleAfter: 0 });
    const caller = busBehind(bus);
    caller.publish(new Theme({ text: "dark" }));
    await caller.request(new Who());
    caller.close();
    await shrunkTo(0);
    await eventually(() => expect(bus.peers).toEqual([]));
    expect(await notesOf(bus, undefined, "theme")).toEqual([]);
  });

  test("an empty pool is nobody's peer", async () => {
    const { bus, shrunkTo } = openPool({ size: 1, idleAfter: 0 });
    const caller = busBehind(bus);
    await caller.request(new Who());
    await shrunkTo(0);
    expect(bus.peers).toMatchObject([{ name: "caller" }]);
    await eventually(() => expect(caller.peers).toMatchObject([{ name: "page" }]));
  });

  test("a request that its workers do not handle leaves an empty pool empty", async () => {
    const { bus, workers, shrunkTo } = openPool({ size: 1, idleAfter: 0 }, undefined, { routeTimeout: 10 });
    await shrunkTo(0);
    const failure = await failureOf(bus.request(new AskPage()));
    expect([failure.code, workers.length]).toEqual(["no-handler", 1]);
    expect(failure.message).not.toContain("last link");
  });

  test("an empty pool has no timer pending, also after an event", async () => {
    const timers = watchTimers();
    const { bus, shrunkTo } = openPool({ size: 2, idleAfter: 10 });
    await bus.request(new Who());
    await shrunkTo(0);
    bus.publish(new Theme({ text: "dark" }));
    await timers.gone();
  });

  test("closing an empty pool starts no worker, and rejects the request that would have", async () => {
    const { bus, link, workers, shrunkTo } = openPool({ size: 1, idleAfter: 0 });
    await shrunkTo(0);
    const failure = failureOf(bus.request(new Who()));
    link.close();
    expect(await failure).toMatchObject({ code: "closed" });
    expect(workers).toHaveLength(1);
  });
});
