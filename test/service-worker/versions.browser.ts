import { toClients, toServiceWorker } from "postbus";
import { afterEach, eventually, expect, test } from "../harness/index.js";
import { openBus } from "../lifecycle/contexts.js";
import * as m from "../lifecycle/messages.js";
import { failureOf, noted, peerEventsAt, running } from "../lifecycle/watch.js";
import { register, unregister } from "./registering.js";

const who = new m.Who();

const install = (name: string) => register(new URL("./far/worker.ts", import.meta.url), { name });

afterEach(unregister);

function connected() {
  const bus = openBus();
  bus.connect(toServiceWorker());
  return bus;
}

test("on a first load, a request waits for the worker to be installed, though it will not control the page", async () => {
  const bus = connected();
  const answer = bus.request(who);
  await install("first");
  expect((await answer).name).toBe("first");
  expect(navigator.serviceWorker.controller).toBeNull();
  expect(bus.errors).toEqual([]);
});

test("an update waits for the handler that is running, and is then a new peer", async () => {
  const bus = connected();
  const events = peerEventsAt(bus);
  await install("old");
  bus.publish(new m.Theme({ text: "dark" }));
  const { reply } = await running<m.Identity>(bus, new m.Hold({ key: "job" }));
  const next = await install("new");
  next.postMessage("skip waiting");
  expect((await bus.request(who)).name).toBe("old");
  expect(next.state).toBe("installed");

  bus.publish(new m.Release({ key: "job" }));
  expect((await reply).name).toBe("old");
  await eventually(() => expect(events).toEqual(["joined old", "left old", "joined new"]));
  await noted(bus, "theme dark");
  expect(bus.errors).toEqual([]);
});

test("a worker that is registered after the last was removed is found", async () => {
  const bus = connected();
  const events = peerEventsAt(bus);
  await install("removed");
  await bus.request(who);
  await unregister();
  await install("again");
  await eventually(() => expect(events).toEqual(["joined removed", "left removed", "joined again"]));
});

test("without navigator.serviceWorker the link fails at once, and says why", async () => {
  Object.defineProperty(navigator, "serviceWorker", { value: undefined, configurable: true });
  const failure = await failureOf(connected().request(who));
  Reflect.deleteProperty(navigator, "serviceWorker");
  expect(failure).toMatchObject({ code: "connect-failed", message: expect.stringContaining("HTTPS") });
});

test("toClients() in a page says what to use", () => {
  expect(toClients).toThrow(/toServiceWorker\(\)/);
});
