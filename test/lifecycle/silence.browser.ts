import { toPool, toPort, toWorker } from "postbus";
import { expect, test } from "../harness/index.js";
import { busBehind, openBus, serverAddress, SHARED, startKind, startWorker } from "./contexts.js";
import { Block, Hang, Who } from "./messages.js";
import { peerEventsAt } from "./watch.js";

const MINUTE = 60_000;

// All kinds share the one minute, and their threads are stopped without using a core.
test("a worker that is busy for a minute is not taken for dead", { timeout: 3 * MINUTE }, async () => {
  const url = `http://${await serverAddress()}/?delay=${MINUTE}`;
  const transports = [
    toWorker(startWorker()),
    toWorker(startKind(SHARED)),
    toPool(() => startWorker(), { size: 1, killAfter: 10 }),
  ];
  const jobs = transports.map(async (transport, index) => {
    const owner = openBus({ connectTimeout: 30_000 });
    owner.connect(transport);
    const caller = busBehind(owner);
    const { instance } = await caller.request(new Who());
    const events = peerEventsAt(owner);
    const start = Date.now();
    // Browsers fetch equal URLs one after another.
    const replies = await Promise.all([
      caller.request(new Block({ url: `${url}&job=${index}` })),
      owner.request(new Who()),
    ]);
    expect(Date.now() - start).toBeGreaterThanOrEqual(MINUTE - 100);
    expect(replies).toMatchObject([{ instance }, { instance }]);
    expect([...events, ...owner.errors]).toEqual([]);
  });
  await Promise.all(jobs);
});

test("the end of a bare port's far side gives no sign, and timeout ends the request", async () => {
  const worker = startWorker();
  const { port1, port2 } = new MessageChannel();
  worker.postMessage("port", [port2]);
  const bus = openBus();
  const link = bus.connect(toPort(port1));
  await link.ready;
  worker.terminate();
  await expect(bus.request(new Hang(), { timeout: 1000 })).rejects.toMatchObject({ code: "timeout" });
  expect(link.state).toBe("open");
});

test("a worker that was terminated before its link was made gives no sign, and connectTimeout ends the wait", async () => {
  const worker = startWorker();
  worker.terminate();
  const bus = openBus({ connectTimeout: 200 });
  bus.connect(toWorker(worker));
  await expect(bus.request(new Who())).rejects.toThrow(/did not connect in 200 ms/);
});
