import type { Peer } from "postbus";
import { describe, eventually, expect, onTestFinished, test } from "../harness/index.js";
import { Ask, Box, Echo, Note, Refused, Said, Secret, Theme } from "../bus/messages.js";
import { answering, begin, chain, failureOf, heard, join, knows, makeBus, numbers, tap } from "../bus/rig.js";
import { Mock, toPortFrom } from "./mock.js";

const ORIGIN = "https://widget.example";

describe("lists hold for relayed traffic", () => {
  test("a widget reaches a worker with a listed class, and finds no handler for another", async () => {
    const [widget, page, worker] = [makeBus("widget", { routeTimeout: 0 }), makeBus("page"), answering("worker")];
    worker.handle(Secret, () => {});
    await join(page, worker);
    await join(page, widget, { allow: { incoming: [Ask] } }, { allow: "all" });
    expect((await widget.request(new Ask({}))).by).toBe("worker");
    expect((await failureOf(widget.request(new Secret({})))).code).toBe("no-handler");
  });

  test("a worker's events and requests reach a widget only if they are listed", async () => {
    const [widget, page, worker] = [answering("widget"), makeBus("page"), makeBus("worker", { routeTimeout: 0 })];
    const [notes, secrets] = [heard(widget, Note), heard(widget, Secret)];
    widget.handle(Secret, () => {});
    await join(page, widget, { allow: { outgoing: [Ask, Note] } });
    await join(worker, page);
    worker.publish(new Secret({}));
    worker.publish(new Note({ n: 1 }));
    expect((await failureOf(worker.request(new Secret({})))).code).toBe("no-handler");
    await worker.request(new Ask({}));
    expect([numbers(notes), secrets]).toEqual([[1], []]);
  });

  test("between two widgets a class must be on both lists", async () => {
    const [left, page, right] = [makeBus("left"), makeBus("page"), answering("right")];
    const traffic = tap(right);
    for (const type of [Note, Secret, Box]) heard(right, type);
    await join(page, right, { allow: { outgoing: [Ask, Note, Secret] } });
    await join(page, left, { allow: { incoming: [Ask, Note, Box] } });
    for (const message of [new Secret({}), new Box({ value: 1 }), new Note({})]) left.publish(message);
    await left.request(new Ask({}));
    expect(traffic.map(({ name }) => name)).toEqual(["Note", "Ask", "Said"]);
  });

  test("an unlisted packet is refused, observed and reported, and is never relayed", async () => {
    const [page, worker] = [makeBus("page"), answering("worker")];
    const [atPage, atWorker] = [tap(page), tap(worker)];
    worker.handle(Secret, () => {});
    heard(worker, Secret);
    await join(page, worker);
    const mock = await Mock.join(page, { allow: { incoming: [Ask] } });
    const to = (await mock.next(({ kind }) => kind === "routes")).routes.map(({ id }: { id: string }) => id);
    mock.post({ kind: "event", envelope: { Secret: {} }, to });
    expect(await mock.ask({ Secret: {} })).toMatchObject({ code: "forbidden" });
    await mock.ask({ Ask: {} });
    expect(atWorker.map(({ name }) => name)).toEqual(["Ask", "Said"]);
    expect(atPage.filter(({ direction, error }) => direction === "in" && error?.code === "forbidden")).toHaveLength(2);
    expect(page.errors).toMatchObject([{ code: "forbidden", message: expect.stringContaining("allow.incoming") }]);
  });

  test("answers need no entry", async () => {
    const [page, widget] = [makeBus("page"), makeBus("widget")];
    widget.handle(Ask, () => Promise.reject(new Refused({ why: "no" })));
    await join(page, widget, { allow: { outgoing: [Ask] } }, { allow: { incoming: [Ask] } });
    await expect(page.request(new Ask({}))).rejects.toBeInstanceOf(Refused);
  });
});

describe("stamps", () => {
  async function workerBehindPage() {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    const senders: Peer[] = [];
    worker.handle(Ask, (_, { sender }) => new Said({ by: "worker", n: senders.push(sender) }));
    await chain(page, makeBus("relay"), worker);
    return { page, worker, senders };
  }

  test("a worker sees the widget's origin as its origin and its name, and the last hop as its link", async () => {
    const { page, worker, senders } = await workerBehindPage();
    const mock = await Mock.join(page, { allow: { incoming: [Ask] }, origin: ORIGIN });
    await mock.ask({ Ask: {} });
    await page.request(new Ask({}));
    expect(senders).toMatchObject([
      { name: ORIGIN, origin: ORIGIN },
      { name: "page", origin: undefined },
    ]);
    expect(senders[0]!.link).toBe(worker.peers[0]!.link);
  });

  test('the origin is "null" where the platform gives none', async () => {
    const { page, senders } = await workerBehindPage();
    await (await Mock.join(page, { allow: "all" })).ask({ Ask: {} });
    expect(senders).toMatchObject([{ name: "null", origin: "null" }]);
  });

  test("every bus behind a guarded link has that link's name and origin", async () => {
    const [page, widget] = [makeBus("page"), makeBus("admin")];
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port2.close());
    await join(widget, makeBus("page"));
    widget.connect(toPortFrom(port2));
    page.connect(toPortFrom(port1, ORIGIN), { allow: "all", name: "shop" });
    await knows(page, 2);
    expect(page.peers.map(({ name, origin }) => [name, origin])).toEqual(Array(2).fill(["shop", ORIGIN]));
  });

  test("an id that is too long to pass on does not shed the stamp", async () => {
    const { page, senders } = await workerBehindPage();
    const id = "x".repeat(1000);
    const mock = await Mock.join(page, { allow: { incoming: [Ask] }, origin: ORIGIN, hello: { id } });
    await mock.ask({ Ask: {} });
    await mock.ask({ Ask: {} }, { from: { id: "y".repeat(999), name: "page" } });
    expect(senders).toMatchObject(Array(2).fill({ name: ORIGIN, origin: ORIGIN }));
  });
});

describe("what a guarded peer can learn", () => {
  test("its packets name no class and no peer beyond its lists", async () => {
    const [page, vault] = [answering("page"), makeBus("vault")];
    for (const bus of [page, vault]) {
      bus.handle(Secret, () => {});
      heard(bus, Theme);
      bus.publish(new Theme({ colour: "classified" }));
    }
    await join(page, vault);
    const mock = await Mock.join(page, { allow: { incoming: [Ask] }, handles: ["Secret"], hears: ["Theme", "*"] });
    await Mock.join(page, { allow: { outgoing: [Note] }, hears: ["Note"], origin: "https://rival.example" });
    begin(page, { allow: { outgoing: [Secret] }, name: "auditor" });
    await mock.ask({ Ask: {} });
    expect(JSON.stringify(mock.received)).not.toMatch(/Secret|Theme|Note|vault|classified|rival|auditor/);
    expect(mock.all("routes").flatMap(({ routes }) => routes)).toMatchObject([{ handles: ["Ask"], hears: [] }]);
  });

  test("guessing the name of a hidden link gets the same answer as any other name", async () => {
    const page = makeBus("page", { routeTimeout: 0 });
    await join(page, makeBus("vault"), { allow: {}, name: "vault" });
    const mock = await Mock.join(page, { allow: { incoming: [Ask] } });
    for (const toName of ["vault", "nobody"]) {
      const { id: _id, ...answer } = await mock.ask({ Ask: {} }, { toName });
      expect(answer).toEqual({ postbus: 1, kind: "error", code: "no-handler" });
    }
  });

  test("what a handler threw stays behind, and goes to onError where the link is guarded", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Ask, () => Promise.reject(new Error("password is hunter2")));
    await join(page, worker);
    const mock = await Mock.join(page, { allow: { incoming: [Ask] }, name: "widget" });
    expect(await mock.ask({ Ask: {} })).toMatchObject({ code: "handler-failed" });
    expect(JSON.stringify(mock.received)).not.toContain("hunter2");
    expect(page.errors).toMatchObject([
      { message: expect.stringContaining('Ask from "widget"'), cause: { message: "password is hunter2" } },
    ]);
    expect(worker.errors).toEqual([]);
  });

  test("the text stays behind when only the caller's side guards the link", async () => {
    const [page, widget] = [makeBus("page"), makeBus("widget")];
    widget.handle(Ask, () => Promise.reject(new Error("hunter2")));
    await join(page, widget, { allow: "all" });
    const error = await failureOf(page.request(new Ask({})));
    expect([error.code, error.cause, error.message.includes("hunter2")]).toEqual(["handler-failed", undefined, false]);
    await eventually(() => expect(widget.errors).toHaveLength(1));
  });

  test("invalid keeps its issues", async () => {
    const page = makeBus("page");
    await join(page, answering("worker"));
    const mock = await Mock.join(page, { allow: { incoming: [Ask] } });
    expect(await mock.ask({ Ask: { n: "one" } })).toMatchObject({ code: "invalid", issues: [{ path: ["n"] }] });
  });

  test("a handler's faulty answer gives away neither its class nor its code", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Ask, () => new Secret({}) as never);
    worker.handle(Echo, () => new Box({ value: { check: () => "hunter2" } }));
    await join(page, worker);
    const mock = await Mock.join(page, { allow: { incoming: [Ask, Echo] } });
    expect(await mock.ask({ Ask: {} })).toMatchObject({ code: "invalid" });
    expect(await mock.ask({ Echo: { value: 1 } })).toMatchObject({ code: "unserializable" });
    expect(JSON.stringify(mock.received)).not.toMatch(/Secret|hunter2/);
  });

  test("the loss of a handler does not say who it was", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Secret, () => worker.close());
    await join(page, worker);
    const answer = await (await Mock.join(page, { allow: { incoming: [Secret] } })).ask({ Secret: {} });
    expect([answer.code, answer.message]).toEqual(["disconnected", undefined]);
  });
});
