import { toTabs } from "postbus";
import { eventually, expect, onTestFinished, spyOn, test } from "../harness/index.js";
import { busBehind, openBus, startWorker } from "../lifecycle/contexts.js";
import * as m from "../lifecycle/messages.js";
import { failureOf, noted, notesOf, pingsAt, running } from "../lifecycle/watch.js";
import { Group, namesAt, sees } from "./group.js";

async function joined(group: Group, ...names: string[]) {
  const buses = [];
  for (const name of names) buses.push(await group.join(name));
  for (const bus of buses) await sees(bus, ...names.filter((name) => name !== bus.name));
  for (const bus of buses) bus.handle(m.Who, () => new m.Identity({ name: bus.name, instance: "" }));
  return buses as [(typeof buses)[0], (typeof buses)[0], (typeof buses)[0], ...typeof buses];
}

/** Resolves once each bus knows what each other one has come to handle or hear. */
async function settled(buses: Awaited<ReturnType<typeof joined>>[0][]): Promise<void> {
  for (const bus of buses) for (const to of namesAt(bus)) await bus.request(new m.Who(), { to });
}

test("a tab that is alone is ready, has no peers, and waits for nobody", async () => {
  const bus = openBus({ routeTimeout: 1 });
  const link = bus.connect(new Group().transport());
  bus.publish(new m.Ping({ text: "anybody?" }));
  await link.ready;
  expect([link.state, bus.peers]).toEqual(["open", []]);
  expect((await failureOf(bus.request(new m.Who()))).code).toBe("no-handler");
  expect(bus.errors).toEqual([]);
});

test("each tab is a peer of the others, and an event reaches each once", async () => {
  const buses = await joined(new Group(), "a", "b", "c");
  const heard = buses.map(pingsAt);
  await settled(buses);
  for (const bus of buses) bus.publish(new m.Ping({ text: bus.name }));
  await settled(buses);
  for (const texts of heard) expect(texts.toSorted()).toEqual(["a", "b", "c"]);
});

test("a worker and an iframe can join, and their ends are noticed", async () => {
  const group = new Group();
  const bus = await group.join("page");
  const worker = startWorker(group.url("worker").replace("page=&", ""));
  const iframe = document.body.appendChild(
    Object.assign(document.createElement("iframe"), { src: group.url("iframe") }),
  );
  await sees(bus, "iframe", "worker");
  worker.terminate();
  iframe.remove();
  await sees(bus);
});

test("tabs with another name are not reached", async () => {
  const [[a], other] = await Promise.all([joined(new Group(), "a", "b"), new Group().join("other")]);
  expect([namesAt(a), namesAt(other)]).toEqual([["b"], []]);
});

test("a request reaches another tab, the leader too, only when it is addressed", async () => {
  const group = new Group();
  const buses = ["a", "b", "c"].map((name) => openBus({ name, routeTimeout: 1 }));
  for (const bus of buses) await bus.connect(group.transport()).ready;
  for (const host of buses) {
    const undo = host.handle(m.Who, () => new m.Identity({ name: host.name, instance: "" }));
    for (const guest of buses.filter((bus) => bus !== host)) {
      expect((await eventually(() => guest.request(new m.Who(), { to: host.name }))).name).toBe(host.name);
      const peer = guest.peers.find(({ name }) => name === host.name);
      expect((await guest.request(new m.Who(), { to: peer })).name).toBe(host.name);
      expect((await failureOf(guest.request(new m.Who()))).code).toBe("no-handler");
    }
    undo();
  }
});

test("what is published while a tab connects reaches the tabs that are there", async () => {
  const group = new Group();
  const buses = await joined(group, "a", "b");
  const heard = buses.map(pingsAt);
  await settled(buses);
  const late = openBus();
  late.connect(group.transport());
  late.publish(new m.Ping({ text: "early" }));
  await eventually(() => expect(heard).toEqual([["early"], ["early"]]));
});

test("a tab that comes later gets the retained events, and a bus behind it is reached too", async () => {
  const group = new Group();
  const [a, b] = await joined(group, "a", "b");
  a.publish(new m.Theme({ text: "of a" }));
  b.publish(new m.Theme({ text: "of b" }));
  const themes: string[] = [];
  busBehind(await group.join("c")).on(m.Theme, ({ text }) => themes.push(text));
  await eventually(() => expect(themes.toSorted()).toEqual(["of a", "of b"]));
});

test("what each tab publishes as the leader goes reaches every other once", async () => {
  const [leader, ...rest] = await joined(new Group(), "a", "b", "c", "d");
  const heard = rest.map(pingsAt);
  await settled([leader, ...rest]);
  for (const bus of rest) {
    bus.onPeer((peer, event) => peer.name === "a" && event === "left" && bus.publish(new m.Ping({ text: bus.name })));
  }
  leader.close();
  for (const bus of rest) await sees(bus, ...["b", "c", "d"].filter((name) => name !== bus.name));
  await eventually(() => expect(heard.flat().length).toBeGreaterThanOrEqual(9));
  await settled(rest);
  for (const texts of heard) expect(texts.toSorted()).toEqual(["b", "c", "d"]);
  expect(rest.flatMap(({ errors }) => errors)).toEqual([]);
});

test("when a tab closes, requests to it reject, and the handlers that it called are told", async () => {
  const group = new Group();
  await group.open("leader");
  const bus = await group.join("page");
  const tab = (await group.open("tab")) as Window & { bus: typeof bus; m: typeof m };
  const { reply } = await running(bus, new m.Hang(), { to: "tab" });
  await running(tab.bus, new tab.m.Hang(), { to: "leader" });
  tab.close();
  expect((await failureOf(reply)).code).toBe("disconnected");
  await noted(bus, "aborted", "leader");
  await sees(bus, "leader");
  expect(await notesOf(bus, "leader", "error")).toEqual([]);
});

test("joining costs posts in step with the number of tabs, and a request none off its way", async () => {
  const group = new Group();
  const posts = spyOn(BroadcastChannel.prototype, "postMessage");
  onTestFinished(() => posts.mockRestore());
  const names = Array.from({ length: 12 }, (_, index) => `tab ${index}`);
  const buses = await joined(group, ...names);
  await settled(buses.slice(0, 3));
  for (const bus of buses) await bus.request(new m.Who(), { to: names[0] });

  posts.mockClear();
  await buses[1].request(new m.Who(), { to: names[2] });
  const channels = (posts.mock.contexts as BroadcastChannel[]).map(({ name }) => name);
  expect([channels.length, new Set(channels).size]).toEqual([4, 2]);

  posts.mockClear();
  await group.join("last");
  for (const bus of buses) await eventually(() => expect(namesAt(bus)).toContain("last"));
  // Each other tab hears that one is connecting, and then who it is.
  expect(posts.mock.calls.length).toBeLessThanOrEqual(2 * names.length + 10);
});

test("tabs that join and close at once leave no lock and no error", async () => {
  const group = new Group();
  const buses = Array.from({ length: 6 }, (_, index) => openBus({ name: `tab ${index}` }));
  const links = buses.map((bus) => bus.connect(group.transport()));
  await Promise.race(links.map(({ ready }) => ready));
  for (const link of links.slice(0, 4)) link.close();
  await sees(buses[4]!, "tab 5");
  for (const link of links) link.close();
  await eventually(async () => expect(await group.locks()).toEqual([]));
  expect(buses.flatMap(({ errors }) => errors)).toEqual([]);
});

test("without Web Locks the link fails at once, and says why", async () => {
  Object.defineProperty(navigator, "locks", { value: undefined, configurable: true });
  onTestFinished(() => Reflect.deleteProperty(navigator, "locks"));
  const bus = openBus();
  const link = bus.connect(toTabs("plain HTTP"));
  for (const failure of await Promise.all([link.ready, bus.request(new m.Who(), { to: "tab" })].map(failureOf))) {
    expect(failure).toMatchObject({ code: "connect-failed", message: expect.stringMatching(/Web Locks.*HTTPS/) });
  }
  expect(link.state).toBe("closed");
});

test("a name is required", () => {
  for (const name of [undefined, "", 7]) expect(() => toTabs(name as string)).toThrow(TypeError);
});
