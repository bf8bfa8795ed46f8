import { timersFrom, watch } from "../behaviour/rig/leaks.js";
import { toPool, toWorker } from "postbus";
import { allowUncaught, expect, test } from "../harness/index.js";
import { openBus, startWorker, workerUrl, type Query } from "./contexts.js";
import { Quit, Who } from "./messages.js";
import { failureOf, nextEvent } from "./watch.js";

function startRejecting(query: Query = {}): Worker {
  allowUncaught(/No database/);
  return startWorker(workerUrl(query, "module", "./far/rejecting-worker.ts"));
}

for (const moment of ["before", "after"]) {
  test(`a worker whose start-up rejects ${moment} it is linked fails with that error`, async () => {
    const worker = startRejecting();
    if (moment === "before") await nextEvent(worker, "message");
    watch();
    const bus = openBus();
    bus.connect(toWorker(worker));
    const failure = failureOf(bus.request(new Who()));
    await nextEvent<MessageEvent>(worker, "message", ({ data }) => data.postbus === "rejected");
    timersFrom(50_000)[0]!.fire();
    expect(await failure).toMatchObject({
      code: "connect-failed",
      message: expect.stringContaining("No database"),
      cause: { name: "RangeError", message: "No database" },
    });
  });
}

test("a stray rejection fails nothing, if the worker goes on to connect", async () => {
  const bus = openBus();
  bus.connect(toWorker(startRejecting({ recovers: "" })));
  expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
  expect(bus.errors).toEqual([]);
});

test("a pool gives no further job to a worker that closes itself as it replies", async () => {
  const bus = openBus();
  bus.connect(toPool(() => startWorker(), { size: 1 }));
  const replies = await Promise.all([1, 2, 3].map(() => bus.request(new Quit({ awaits: 0 }))));
  expect(new Set(replies.map(({ instance }) => instance)).size).toBe(3);
});
