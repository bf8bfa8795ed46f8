import { toPort, type Bus } from "postbus";
import { eventually, expect, test } from "../harness/index.js";
import { busBehind, openBus } from "./contexts.js";
import { Count, Hold, Release, Who } from "./messages.js";
import { openPool } from "./pool-rig.js";
import { running } from "./watch.js";

const PRIORITIES = [undefined, -1, 5, 0, 0.5, 5];
const BY_PRIORITY = [2, 5, 4, 0, 3, 1];

/** Resolves to the order in which the requests were answered. */
async function askAll(caller: Bus): Promise<number[]> {
  const order: number[] = [];
  await Promise.all(
    PRIORITIES.map((priority, at) => caller.request(new Who(), { priority }).then(() => order.push(at))),
  );
  return order;
}

/** The same, with the only worker kept busy until all are in the queue. */
async function askBusy(owner: Bus, caller: Bus): Promise<number[]> {
  await running(owner, new Hold({ key: "a" }));
  let awaited = caller === owner ? 0 : PRIORITIES.length;
  owner.observe(({ direction, kind }) => direction === "in" && kind === "request" && awaited--);
  const order = askAll(caller);
  await eventually(() => expect(awaited).toBe(0));
  owner.publish(new Release({ key: "a" }));
  return order;
}

test("the higher priority leaves the queue first, and ties keep their order", async () => {
  const { bus } = openPool({ size: 1 });
  expect(await askBusy(bus, bus)).toEqual(BY_PRIORITY);
});

test("priority holds for requests made before a worker has started, and from one worker to the next", async () => {
  const { bus } = openPool({ size: 1, maxJobs: 3 });
  expect(await askAll(bus)).toEqual(BY_PRIORITY);
});

test("priority crosses relays", async () => {
  const { bus } = openPool({ size: 1 });
  expect(await askBusy(bus, busBehind(busBehind(bus, "relay")))).toEqual(BY_PRIORITY);
});

for (const guard of ["the pool's owner", "the caller"]) {
  test(`priority does not cross a link that ${guard} guards`, async () => {
    const { bus } = openPool({ size: 1 });
    const caller = openBus({ name: "widget" });
    const { port1, port2 } = new MessageChannel();
    bus.connect(toPort(port1), guard === "the caller" ? {} : { allow: "all" });
    caller.connect(toPort(port2), guard === "the caller" ? { allow: "all" } : {});
    expect(await askBusy(bus, caller)).toEqual([0, 1, 2, 3, 4, 5]);
  });
}

test("a guarded peer gains nothing by writing a priority into its packets", async () => {
  const { bus } = openPool({ size: 1 });
  const caller = openBus({ name: "widget" });
  const { port1, port2 } = new MessageChannel();
  const post = port2.postMessage.bind(port2);
  let priority = 0;
  const pushy = {
    addEventListener: port2.addEventListener.bind(port2),
    postMessage: (packet: object) => post({ ...packet, priority: ++priority }),
  };
  port2.start();
  bus.connect(toPort(port1), { allow: "all" });
  caller.connect(toPort(pushy), { allow: "all" });
  expect(await askBusy(bus, caller)).toEqual([0, 1, 2, 3, 4, 5]);
});

test("a stream has a priority too", async () => {
  const { bus } = openPool({ size: 1 });
  const order: string[] = [];
  const request = bus.request(new Who()).then(() => order.push("request"));
  for await (const _ of bus.stream(new Count(), { priority: 1 })) {
    order.push("stream");
    break;
  }
  await request;
  expect(order).toEqual(["stream", "request"]);
});

test("a priority that is not a finite number is a TypeError", async () => {
  const bus = openBus();
  for (const priority of [NaN, Infinity, "1", null] as number[]) {
    const items = bus.stream(new Count(), { priority })[Symbol.asyncIterator]();
    for (const call of [bus.request(new Who(), { priority }), items.next()].map((each) =>
      each.catch((error) => error),
    )) {
      expect(await call).toMatchObject({ name: "TypeError", message: expect.stringMatching(/^priority/) });
    }
  }
});
