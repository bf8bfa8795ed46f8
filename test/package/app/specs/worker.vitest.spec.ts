import "@vitest/web-worker";
import { createBus, toPool, toWorker } from "postbus";
import { expect, onTestFinished, test, vi } from "vitest";
import { converse } from "./conversation.js";
import { Buy, Wait } from "./shop.js";

const start = () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });

function newBus() {
  const bus = createBus({ name: "test" });
  onTestFinished(() => bus.close());
  return bus;
}

converse((bus) => {
  const worker = start();
  bus.connect(toWorker(worker));
  return () => worker.terminate();
});

test("a request rejects when its worker is terminated", async () => {
  const [bus, worker] = [newBus(), start()];
  bus.connect(toWorker(worker));
  const call = bus.request(new Wait(), { onProgress: () => worker.terminate() });
  await expect(call).rejects.toMatchObject({ code: "disconnected" });
});

test("a pool replaces a worker that has done its jobs", async () => {
  const [bus, create] = [newBus(), vi.fn(start)];
  bus.connect(toPool(create, { size: 1, maxJobs: 1 }));
  const totals = await Promise.all([1, 2].map((count) => bus.request(new Buy({ item: "jam", count }))));
  expect(totals).toMatchObject([{ cents: 100 }, { cents: 200 }]);
  expect(create.mock.calls.length).toBeGreaterThan(1);
});
