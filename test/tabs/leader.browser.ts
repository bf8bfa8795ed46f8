import { toLeader } from "postbus";
import { allowUncaught, eventually, expect, test } from "../harness/index.js";
import { missing, openBus } from "../lifecycle/contexts.js";
import * as m from "../lifecycle/messages.js";
import { failureOf, noted, notesOf, running } from "../lifecycle/watch.js";
import { Churn, Group, sees } from "./group.js";

const who = new m.Who();

async function expectOneAtATime(group: Group, count: number): Promise<void> {
  await eventually(() => expect(group.lives.size).toBe(count));
  const lives = [...group.lives.values()];
  for (const [index, { from }] of lives.entries()) expect(from).toBeGreaterThanOrEqual(lives[index - 1]?.to ?? 0);
}

test("tabs that start together reach one worker, and see it and each other", async () => {
  const group = new Group({ late: "" });
  const buses = ["a", "b", "c"].map((name) => openBus({ name, routeTimeout: 1 }));
  for (const bus of buses) bus.connect(group.transport());
  const answers = await Promise.all(buses.map((bus) => bus.request(who)));
  expect(new Set(answers.map(({ instance }) => instance)).size).toBe(1);
  await sees(buses[0]!, "b", "c", "worker");
  await sees(buses[2]!, "a", "b", "worker");
  expect(group.lives.size).toBe(1);
});

test("a tab's request goes to the worker even if the leader handles it too, and the worker's to any tab", async () => {
  const group = new Group({});
  const leader = await group.join("leader");
  leader.handle(m.Who, () => new m.Identity({ name: "leader", instance: "" }));
  const bus = await group.join("page");
  expect((await bus.request(who)).name).toBe("worker");
  expect((await bus.request(who, { to: "leader" })).name).toBe("leader");

  const askers: string[] = [];
  bus.handle(m.AskPage, (_, { sender }) => void askers.push(sender.name));
  await bus.request(new m.Do({ action: "ask page" }));
  expect(askers).toEqual(["worker"]);
});

const endings = {
  closes: (tab: Window) => tab.close(),
  navigates: (tab: Window) => tab.location.assign("/"),
  "closes its link": (tab: Window) => (tab as Window & { link?: { close(): void } }).link!.close(),
};

for (const [ending, end] of Object.entries(endings)) {
  test(`when the leader ${ending}, requests under way reject, and the next worker gets only the new ones`, async () => {
    const group = new Group({});
    const leader = await group.open("leader");
    const buses = [await group.join("a"), await group.join("b")];
    for (const bus of buses) bus.publish(new m.Theme({ text: bus.name }));
    const before = await buses[0]!.request(who);
    const held = await Promise.all(buses.map((bus) => running(bus, new m.Hold({ key: bus.name }))));
    end(leader);
    const after = await Promise.all(
      buses.map(async (bus, index) => {
        expect((await failureOf(held[index]!.reply)).code).toBe("disconnected");
        const { instance } = await bus.request(who);
        expect(await notesOf(bus, "worker", "theme")).toContain(`theme ${bus.name}`);
        return instance;
      }),
    );
    expect(new Set([before.instance, ...after]).size).toBe(2);
    expect(await notesOf(buses[1]!, "worker", "hold")).toEqual([]);
    await sees(buses[1]!, "a", "worker");
    expect(buses.flatMap(({ errors }) => errors)).toEqual([]);
  });
}

test("an event that is published between two leaders reaches the next worker once", async () => {
  const group = new Group({});
  const [leader, ...rest] = [await group.join("leader"), await group.join("a"), await group.join("b")];
  for (const bus of rest) {
    await sees(bus, "leader", "worker", bus.name === "a" ? "b" : "a");
    bus.onPeer(
      ({ name }, event) => name === "leader" && event === "left" && bus.publish(new m.Ping({ text: bus.name })),
    );
  }
  leader.close();
  for (const bus of rest) await noted(bus, `ping ${bus.name}`);
  expect((await notesOf(rest[0]!, "worker", "ping")).toSorted()).toEqual(["ping a", "ping b"]);
});

test("the next worker does not start while a busy one outlives its tab", async () => {
  const group = new Group({});
  const leader = await group.open("leader");
  const bus = await group.join("page");
  await bus.request(who);
  await eventually(async () =>
    expect((await group.locks()).filter((name) => name.endsWith("/worker"))).toHaveLength(2),
  );
  const { reply } = await running(bus, new Churn());
  leader.close();
  await failureOf(reply);
  await bus.request(who);
  await expectOneAtATime(group, 2);
});

test("nor while one that was busy from its first line outlives its link", async () => {
  const group = new Group({});
  const bus = openBus();
  const link = bus.connect(group.transport(`${group.worker}&spinFirst`));
  await eventually(() => expect(group.lives.size).toBe(1));
  link.close();
  bus.connect(group.transport());
  await bus.request(who);
  await expectOneAtATime(group, 2);
});

for (const action of ["close", "unmount"] as const) {
  test(`a worker that ${action === "close" ? "closes itself" : "closes its link"} is replaced`, async () => {
    const group = new Group({});
    await group.join("leader");
    const bus = await group.join("page");
    const before = await bus.request(who);
    const { reply } = await running(bus);
    await bus.request(new m.Do({ action }));
    expect((await failureOf(reply)).code).toBe("disconnected");
    expect((await bus.request(who)).instance).not.toBe(before.instance);
    await sees(bus, "leader", "worker");
  });
}

test("a worker that fails to load fails that tab's link, and the next tab has its turn", async () => {
  allowUncaught(/missing\.ts/);
  const group = new Group({});
  const broken = openBus();
  const link = broken.connect(group.transport(missing()));
  const failure = failureOf(broken.request(who));
  const bus = openBus();
  bus.connect(group.transport());
  const answer = bus.request(who);
  expect(await failure).toMatchObject({ code: "connect-failed", message: expect.stringContaining("failed to load") });
  expect(link.state).toBe("closed");
  expect((await answer).name).toBe("worker");
});

test("a function that throws fails the link with its error", async () => {
  const bus = openBus();
  bus.connect(
    toLeader(new Group().name, () => {
      throw new Error("no such script");
    }),
  );
  expect((await failureOf(bus.request(who))).message).toContain("no such script");
  expect(() => toLeader("name", {} as never)).toThrow(TypeError);
});

test("a port cannot cross between tabs: its message fails alone, with the cause", async () => {
  const group = new Group({});
  await group.join("leader");
  const bus = await group.join("page");
  const send = (goods: unknown) => bus.request(new m.SendBack({ parcel: new m.Parcel({ goods }) }));
  const [refused, copied] = [failureOf(send(new MessageChannel().port1)), send(new Uint8Array([1, 2]))];
  expect(await refused).toMatchObject({ code: "unserializable", message: expect.stringMatching(/tabs.*MessagePort/) });
  expect((await copied).goods).toEqual(new Uint8Array([1, 2]));
});

test("closing the last link ends the worker, and leaves no lock", async () => {
  const group = new Group({});
  const buses = [await group.join("a"), await group.join("b")];
  await buses[1]!.request(who);
  for (const bus of buses) bus.close();
  await eventually(async () => expect(await group.locks()).toEqual([]));
  expect(group.lives.size).toBe(1);
});
