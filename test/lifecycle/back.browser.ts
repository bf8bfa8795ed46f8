import { toWorker } from "postbus";
import { describe, expect, onTestFinished, pageUrl, test } from "../harness/index.js";
import { openBus, SHARED, startKind, uniqueName, windowUrl, workerUrl, type Query } from "./contexts.js";
import type { Report } from "./far/cached.js";
import { nextEvent, notesOf } from "./watch.js";

async function leaveAndComeBack(peers: Query): Promise<Report> {
  const channel = new BroadcastChannel(uniqueName());
  onTestFinished(() => channel.close());
  const url = pageUrl(new URL("./far/cached.ts", import.meta.url), { query: { ...peers, report: channel.name } });
  window.open(url, "_blank", "noopener");
  const report = (await nextEvent<MessageEvent>(channel, "message")).data as Report;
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
