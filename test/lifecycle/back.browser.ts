import { toWorker } from "postbus";
import { describe, eventually, expect, onTestFinished, pageUrl, place, startInNode, test } from "../harness/index.js";
import { openBus, SHARED, startKind, uniqueName, windowUrl, workerUrl, type Query } from "./contexts.js";
import type { Report } from "./far/cached.js";
import { nextEvent, notesOf } from "./watch.js";

async function lockNames(): Promise<Set<string | undefined>> {
  const { held = [], pending = [] } = (await (navigator.locks as LockManager | undefined)?.query()) ?? {};
  return new Set([...held, ...pending].map(({ name }) => name));
}

/**
 * Firefox caches a tab only if it and its shared worker have let go of their lock by the time the next page arrives.
 * They start to as the tab leaves, so that page is held back until they are done.
 */
async function letTabLeave(door: string, otherLocks: Set<string | undefined>): Promise<void> {
  await fetch(`${door}?knock`);
  if (place === "firefox")
    await eventually(async () => expect([...(await lockNames()).difference(otherLocks)]).toEqual([]));
  await fetch(`${door}?open`);
}

async function leaveAndComeBack(peers: Query): Promise<Report> {
  const channel = new BroadcastChannel(uniqueName());
  onTestFinished(() => channel.close());
  const port = (await startInNode(new URL("./far/doors.ts", import.meta.url))) as number;
  const door = `http://localhost:${port}/${channel.name}`;
  const url = pageUrl(new URL("./far/cached.ts", import.meta.url), { query: { ...peers, door, report: channel.name } });
  const otherLocks = await lockNames();
  const reported = nextEvent<MessageEvent>(channel, "message");
  window.open(url, "_blank", "noopener");
  // A tab that fails early reports without ever coming to the door.
  await Promise.race([reported, letTabLeave(door, otherLocks)]);
  const report = (await reported).data as Report;
  expect(report.errors).toEqual([]);
  expect(report.cached, `The page was loaded anew: ${report.whyNot}`).toBe(true);
  return report;
}

const kept = { same: true, pending: "pending", heard: ["ping back"] };
const rejoined = { ...kept, pending: "disconnected" };

test("after Back, a cached page goes on with its iframes, and their pending requests", async () => {
  const { peers, pings } = await leaveAndComeBack({
    "same-origin": windowUrl("same-origin", { name: "near" }),
    "cross-site": windowUrl("cross-site", { name: "far" }),
  });
  expect(peers).toEqual({ near: kept, far: kept });
  expect(pings).toEqual(["from near", "from far"]);
});

test("after Back, a cached page goes on with its worker", async () => {
  const { peers, pings } = await leaveAndComeBack({ worker: workerUrl() });
  expect(peers).toEqual({ worker: kept });
  expect(pings).toEqual(["from worker"]);
});

describe("after Back, a cached page with an iframe rejoins a shared worker that another tab kept alive,", () => {
  async function expectRejoin(query: Query): Promise<void> {
    const shared = workerUrl();
    const bus = openBus();
    await bus.connect(toWorker(startKind(SHARED, shared))).ready;
    const { peers, pings } = await leaveAndComeBack({ ...query, shared, "cross-site": windowUrl("cross-site") });
    expect(peers).toEqual({ worker: rejoined, widget: kept });
    expect(pings).toEqual(["from worker", "from widget"]);
    const visits = (await notesOf(bus, "worker")).filter((note) => note.endsWith(" tab"));
    expect(visits.slice(0, 3)).toEqual(["joined tab", "left tab", "joined tab"]);
  }

  const skip = { firefox: "Firefox caches no page of a shared worker that is waiting for a Web Lock" };
  test("with Web Locks", { skip }, () => expectRejoin({}));

  test("without Web Locks", () => {
    Object.defineProperty(navigator, "locks", { value: undefined, configurable: true });
    onTestFinished(() => Reflect.deleteProperty(navigator, "locks"));
    return expectRejoin({ withoutLocks: "" });
  });
});

test("after Back, a cached page rejoins a shared worker that it had to itself", async () => {
  const { peers, pings } = await leaveAndComeBack({ shared: workerUrl() });
  expect(peers).toEqual({ worker: rejoined });
  expect(pings).toEqual(["from worker"]);
});

test("after Back, a cached page rejoins a shared worker that was busy as it left", async () => {
  const { peers, pings } = await leaveAndComeBack({ shared: workerUrl(), busy: "" });
  expect(peers).toEqual({ worker: rejoined });
  expect(pings).toEqual(["from worker"]);
});
