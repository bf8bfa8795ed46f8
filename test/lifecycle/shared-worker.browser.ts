// The tabs are popups, each with its own link to the shared worker and none to the test's page.
import { toPopup, toWorker } from "postbus";
import { describe, eventually, expect, nextTask, origins, test } from "../harness/index.js";
import { addFrame, openBus, openPopup, SHARED, startKind, windowUrl, workerUrl, type Query } from "./contexts.js";
import { AskPage, Do, Ping, Theme, Who } from "./messages.js";
import { failureOf, nextPeerEvent, noted, notesOf, pingsAt, running, withinASecond } from "./watch.js";

const heldLocks = async (): Promise<number> => (await navigator.locks.query()).held!.length;

function pageWithSharedWorker() {
  const bus = openBus({ routeTimeout: 100 });
  const shared = workerUrl();
  bus.connect(toWorker(startKind(SHARED, shared)));
  async function openTab(name: string, query: Query = {}): Promise<Window> {
    const joined = nextPeerEvent(bus, "joined", name);
    const tab = openPopup(windowUrl("same-origin", { name, shared, ...query }));
    await joined;
    return tab;
  }
  return { bus, shared, openTab };
}

test("an event from one page reaches the worker and every other page once", async () => {
  const { bus, openTab } = pageWithSharedWorker();
  const pings = pingsAt(bus);
  await openTab("second");
  await openTab("third");
  await noted(bus, "joined third", "second");
  await bus.request(new Do({ action: "ping" }), { to: "second" });
  await eventually(() => expect(pings).toEqual(["from second"]));
  for (const name of ["worker", "third"]) expect(await notesOf(bus, name, "ping")).toEqual(["ping from second"]);
});

test("a page that opens later gets another page's retained event", async () => {
  const { bus, openTab } = pageWithSharedWorker();
  bus.publish(new Theme({ text: "dark" }));
  await openTab("second");
  expect(await notesOf(bus, "second", "theme")).toEqual(["theme dark"]);
});

test("a request reaches another page only when it is addressed", async () => {
  const { bus, openTab } = pageWithSharedWorker();
  let asked = 0;
  bus.handle(AskPage, () => void asked++);
  await openTab("second", { routeTimeout: "0" });
  await noted(bus, "joined page", "second");
  await expect(bus.request(new Do({ action: "ask page" }), { to: "second" })).rejects.toThrow(/No handler for AskPage/);
  expect(asked).toBe(0);
  await bus.request(new Do({ action: "ask page", to: "page" }), { to: "second" });
  expect(asked).toBe(1);
  expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
});

const TABS: Record<string, Query> = {
  "a tab": {},
  "a tab that cannot say goodbye": { mute: "" },
  "a tab without Web Locks": { locks: "missing" },
  "a tab that is refused Web Locks": { locks: "refused" },
};
for (const [tabKind, query] of Object.entries(TABS)) {
  describe(tabKind, () => {
    for (const ending of ["closes", "navigates"]) {
      test(`that ${ending} while the worker streams to it is seen to leave, and the generator ends`, async () => {
        const { bus, openTab } = pageWithSharedWorker();
        const pings = pingsAt(bus);
        const tab = await openTab("second", { ...query, stream: "" });
        await eventually(() => expect(pings).toEqual(["streaming"]));
        if (!query.locks) await eventually(async () => expect(await heldLocks()).toBe(2));
        const failure = failureOf((await running(bus, undefined, { to: "second" })).reply);

        const hidden = () => tab.closed || tab.location.pathname === "/";
        if (ending === "closes") tab.close();
        else tab.location.href = `${origins.home}/`;
        await eventually(() => expect(hidden()).toBe(true));
        expect(await withinASecond(failure)).toMatchObject({ code: "disconnected" });
        await noted(bus, "left second", "worker");
        await noted(bus, "stream ended", "worker");
      });
    }
  });
}

test("a tab whose navigation comes to nothing stays connected, and holds its lock again", async () => {
  const { bus, openTab } = pageWithSharedWorker();
  const tab = await openTab("second");
  await eventually(async () => expect(await heldLocks()).toBe(2));
  // The site answers this with 204, which leaves the page where it is.
  tab.location.href = "/favicon.ico";
  await nextTask(700);
  await eventually(async () => expect(await heldLocks()).toBe(2));
  expect(await notesOf(bus, "worker", "left")).toEqual([]);
});

test("an iframe that uses the worker is seen to leave when it is removed", async () => {
  const { bus, shared } = pageWithSharedWorker();
  const joined = nextPeerEvent(bus, "joined", "framed");
  const iframe = addFrame(windowUrl("same-origin", { name: "framed", shared }));
  await joined;
  const failure = failureOf((await running(bus, undefined, { to: "framed" })).reply);
  iframe.remove();
  expect(await withinASecond(failure)).toMatchObject({ code: "disconnected" });
});

test("a page that closes its link gives up its lock, and the other pages go on", async () => {
  const { bus, openTab } = pageWithSharedWorker();
  await openTab("second");
  await eventually(async () => expect(await heldLocks()).toBe(2));
  await bus.request(new Do({ action: "unmount" }), { to: "second" });
  await noted(bus, "left second", "worker");
  await eventually(async () => expect(await heldLocks()).toBe(1));
  bus.publish(new Ping({ text: "still here" }));
  expect(await notesOf(bus, "worker")).toContain("ping still here");
});

test(
  "a plain-HTTP page, which has no Web Locks, reaches its shared worker",
  { skip: { webkit: "WebKit cannot be told that a made-up name is loopback" } },
  async () => {
    const insecure = (url: string): string => url.replace(origins.home, origins.insecure);
    const popup = openPopup(
      insecure(windowUrl("same-origin", { origin: origins.home, relayTo: insecure(workerUrl()) })),
    );
    const bus = openBus();
    bus.connect(toPopup(popup, { origin: origins.insecure }), { allow: "all" });
    await eventually(() => expect(bus.peers).toHaveLength(2));
    const replies = await Promise.all(bus.peers.map((to) => bus.request(new Who(), { to })));
    expect(replies.map(({ name }) => name).sort()).toEqual(["widget", "worker"]);
  },
);
