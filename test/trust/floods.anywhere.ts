import { describe, eventually, expect, test } from "../harness/index.js";
import { Ask, Count, Note, Said, Slow } from "../bus/messages.js";
import { answering, begin, chain, failureOf, heard, ignore, join, makeBus, numbers, stalling } from "../bus/rig.js";
import { coreOf, unfinished } from "./inside.js";
import { Mock, route } from "./mock.js";

const limits = { pending: 5 };
const range = (length: number) => Array.from({ length }, (_, n) => n);
const overloaded = (mock: Mock) => mock.all("error").filter(({ code }) => code === "overloaded");

describe("limits.pending", () => {
  test("a peer's requests past it are overloaded, while another peer is served", async () => {
    const page = answering("page", "page", { limits });
    const jobs = stalling(page);
    const [greedy, other] = [await Mock.join(page, { allow: "all" }), await Mock.join(page, { allow: "all" })];
    for (const id of range(50)) greedy.post({ kind: "request", id, envelope: { Slow: {} } });
    await greedy.sync();
    expect([jobs.length, overloaded(greedy).length]).toEqual([5, 45]);
    expect(await other.ask({ Ask: {} })).toMatchObject({ kind: "reply" });
    jobs[0]!.end();
    expect(await greedy.answerTo(0).then(() => greedy.ask({ Ask: {} }))).toMatchObject({ kind: "reply" });
  });

  test("requests that wait for a handler count", async () => {
    const page = makeBus("page", { limits, routeTimeout: 60_000 });
    const mock = await Mock.join(page, { allow: "all" });
    for (const id of range(50)) mock.post({ kind: "request", id, envelope: { [`Invented${id}`]: {} } });
    await mock.sync();
    expect([coreOf(page).waiting.size, overloaded(mock).length]).toEqual([5, 45]);
  });

  for (const hops of [0, 1, 2]) {
    test(`a cancelled request counts until its handler ends, ${hops} hops away`, async () => {
      const buses = range(hops + 1).map((n) => makeBus(`bus ${n}`, { limits }));
      const [page, jobs] = [buses[0]!, stalling(buses[hops]!)];
      await chain(...buses);
      const mock = await Mock.join(page, { allow: "all" });
      for (const id of range(50)) {
        mock.post({ kind: "request", id, envelope: { Slow: {} } });
        mock.post({ kind: "cancel", id });
        if (id < 10) await mock.sync();
      }
      await mock.sync();
      await eventually(() => expect(jobs.map(({ signal }) => signal.aborted)).toEqual(Array(5).fill(true)));
      expect(overloaded(mock)).toHaveLength(45);
      for (const { end } of jobs) end();
      await eventually(() => expect(buses.map(unfinished)).toEqual(buses.map(() => 0)));
    });
  }

  test("shaking hands anew does not reset the count", async () => {
    const page = makeBus("page", { limits });
    const jobs = stalling(page);
    const mock = await Mock.join(page, { allow: "all" });
    for (const round of range(20)) {
      mock.greet(`nonce ${round}`);
      mock.post({ kind: "request", id: 1, envelope: { Slow: {} } });
    }
    await mock.sync();
    expect(jobs).toHaveLength(5);
  });

  test("requests to a peer that never answers are overloaded past it", async () => {
    const page = makeBus("page", { limits });
    await Mock.join(page, { allow: "all", handles: ["Slow"] });
    for (const _ of range(5)) ignore(page.request(new Slow()));
    const { code, message } = await failureOf(page.request(new Slow()));
    expect([code, message]).toEqual(["overloaded", expect.stringContaining("limits.pending")]);
  });

  test("events past it are not held for a guarded link, but still are for the app's own", async () => {
    const [page, widget, worker] = [makeBus("page", { limits }), answering("widget"), answering("worker")];
    const notes = [heard(widget, Note), heard(worker, Note)];
    const ways = [begin(page, { allow: { outgoing: [Note, Ask] } }), begin(page)];
    for (const n of range(7)) page.publish(new Note({ n }));
    ways[0]!.finish(widget);
    ways[1]!.finish(worker);
    for (const { link } of ways) await page.request(new Ask({}), { to: link });
    expect(notes.map(numbers)).toEqual([range(5), range(7)]);
    expect([page.errors.map(({ code }) => code), unfinished(page)]).toEqual([["overloaded", "overloaded"], 0]);
  });
});

describe("credit", () => {
  test("one pull, however large, lets a handler run no more than 1,024 items ahead", async () => {
    const page = makeBus("page");
    page.handle(Count, function* () {
      for (;;) yield new Said({ by: "page" });
    });
    const mock = await Mock.join(page, { allow: "all" });
    mock.post({ kind: "request", id: 1, envelope: { Count: { upTo: 0 } }, credit: 1e15 });
    await mock.sync();
    expect(mock.all("item")).toHaveLength(1024);
    const pulls = [1e15, 1e15, -1, NaN, Infinity, "9"].map((credit) => ({ kind: "pull", id: 1, credit }));
    mock.post({ kind: "batch", packets: pulls });
    await eventually(() => expect(mock.all("item").length).toBeGreaterThanOrEqual(2048));
    await mock.sync();
    expect(mock.all("item")).toHaveLength(2048);
  });

  test("items that nobody asked for fail the stream, and are not kept", async () => {
    const page = makeBus("page");
    const mock = await Mock.join(page, { allow: "all", handles: ["Count"] });
    const items = page.stream(new Count({ upTo: 0 }));
    const { id, credit } = await mock.next(({ kind }) => kind === "request");
    for (const n of range(1000)) mock.post({ kind: "item", id, envelope: { Said: { by: "mock", n } } });
    await mock.sync();
    const read: Said[] = [];
    const reading = async () => {
      for await (const item of items) read.push(item);
    };
    expect((await failureOf(reading())).code).toBe("overloaded");
    expect([read.length, unfinished(page)]).toEqual([credit, 0]);
  });
});

describe("route news", () => {
  function flood(mock: Mock, round: number, fields = {}): void {
    mock.news(range(1000).map((n) => route(`${round}.${n}.`.padEnd(300, "x"), { hears: ["Note"], ...fields })));
  }

  test("a flood fills a table of bounded size, which empties when the peer goes", async () => {
    const page = answering("page");
    const mock = await Mock.join(page, { allow: { outgoing: [Note], incoming: [Ask] } });
    const sizes: number[] = [];
    for (const round of range(14)) {
      flood(mock, round);
      await mock.sync();
      sizes.push(page.peers.length);
    }
    expect(sizes.at(-1)).toBe(sizes.at(-3));
    expect(new Set(page.errors.map(({ code }) => code))).toEqual(new Set(["overloaded"]));
    expect(await mock.ask({ Ask: {} })).toMatchObject({ kind: "reply" });
    mock.link.close();
    expect(coreOf(page).table.best.size).toBe(1);
  });

  test("news that unfolds is dropped whole", async () => {
    const page = makeBus("page");
    const mock = await Mock.join(page, { allow: "all" });
    const names = range(10_000).map(String);
    mock.news(range(10_000).map((n) => route(`${n}`, { handles: names })));
    await mock.sync();
    expect([page.peers.length, page.errors.map(({ code }) => code)]).toEqual([1, ["too-large"]]);
  });

  test("one widget's flood does not hide the host's workers from another", async () => {
    const [page, widget] = [makeBus("page"), makeBus("widget")];
    const mock = await Mock.join(page, { allow: { outgoing: [Note] } });
    for (const round of range(8)) flood(mock, round);
    await mock.sync();
    await join(page, widget, { allow: { incoming: [Note, Ask] } }, { allow: "all" });
    await join(page, answering("worker".padEnd(200, "-"), "worker"), { name: "w".repeat(1000) });
    expect((await widget.request(new Ask({}))).by).toBe("worker");
    expect(widget.errors.map(({ code }) => code)).not.toContain("too-large");
  });

  test("a flood of hellos leaves one session behind", async () => {
    const page = answering("page");
    const mock = await Mock.join(page, { allow: "all", handles: ["Slow"] });
    for (const round of range(1000)) mock.greet(`nonce ${round}`);
    expect(await mock.ask({ Ask: {} })).toMatchObject({ kind: "reply" });
    const { sent, table } = coreOf(page);
    expect([sent.size, table.best.size, page.peers.length]).toEqual([1, 2, 1]);
  });

  test("a peer that claims to be connecting for ever holds nothing for ever", async () => {
    const page = makeBus("page", { connectTimeout: 60_000 });
    const worker = makeBus("worker", { connectTimeout: 0, routeTimeout: 0 });
    const mock = await Mock.join(page, { allow: { outgoing: [Ask, Note] } });
    mock.news([route("soon", { connecting: true, handles: ["*"], hears: ["*"] })]);
    await mock.sync();
    const { finish } = begin(page);
    const link = finish(worker);
    await eventually(() => expect(link.state).toBe("open"));
    worker.publish(new Note({}));
    expect(unfinished(worker)).toBeGreaterThan(0);
    expect((await failureOf(worker.request(new Ask({})))).code).toBe("no-handler");
    await eventually(() => expect(unfinished(worker)).toBe(0));
  });

  test("a peer cannot end the wait for another link by naming it in a path", async () => {
    const [page, worker] = [makeBus("page"), answering("worker")];
    const notes = heard(worker, Note);
    const { finish } = begin(page);
    const mock = await Mock.join(page, { allow: { incoming: [Note], outgoing: [Note] } });
    const { path } = mock.all("routes")[0]!.routes.find(({ connecting }: { connecting?: true }) => connecting);
    mock.news([route("decoy", { connecting: true, hears: ["Note"], path: ["decoy"] })]);
    mock.news([route("decoy", { connecting: true, hears: ["Note"], path })]);
    await mock.sync();
    page.publish(new Note({ n: 1 }));
    mock.news([], ["decoy"]);
    await mock.sync();
    finish(worker);
    await page.request(new Ask({}));
    expect(numbers(notes)).toEqual([1]);
  });
});
