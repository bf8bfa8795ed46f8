import { createBus, Message, toPort } from "postbus";
import * as z from "zod";
import { describe, eventually, expect, onTestFinished, spyOn, test } from "../harness/index.js";
import { Ask, Count, Note, Said, Secret, Slow } from "./messages.js";
import { answering, begin, chain, failureOf, heard, join, makeBus, stalling, tap } from "./rig.js";

describe("an error names the class, the peer, the cause and the remedy", () => {
  test("no-handler", async () => {
    const page = makeBus("page", { routeTimeout: 0 });
    await chain(page, makeBus("auth"), makeBus("store"));
    const { code, message } = await failureOf(page.request(new Ask({})));
    expect(code).toBe("no-handler");
    expect(message).toMatch(/No handler for Ask among "page", "auth", "store".*bus\.handle\(Ask\)/);
  });

  test("no-handler, when the far side's list hides the handler", async () => {
    const widget = makeBus("widget", { routeTimeout: 0 });
    await join(widget, answering("host"), { allow: { outgoing: [Ask] } }, { allow: {} });
    const { code, message } = await failureOf(widget.request(new Ask({})));
    expect(code).toBe("no-handler");
    expect(message).toContain("check that the far side has Ask in allow.incoming");
  });

  test("forbidden", async () => {
    const page = makeBus("page", { routeTimeout: 0 });
    await join(page, answering("widget"), { allow: {}, name: "widget" });
    const { code, message } = await failureOf(page.request(new Ask({}), { to: "widget" }));
    expect(code).toBe("forbidden");
    expect(message).toMatch(/Ask to "widget".*Add Ask to allow\.outgoing/);
  });

  test("forbidden, by the link that it is addressed to, on which observers see it", async () => {
    const page = makeBus("page");
    const to = await join(page, answering("widget"), { allow: {}, name: "widget" });
    const traffic = tap(page);
    expect((await failureOf(page.request(new Ask({}), { to }))).message).toMatch(/Ask.*link to "widget".*outgoing/);
    expect(traffic[0]!.link).toBe(to);
  });

  test("handler-failed, whose cause keeps its name, fields and chain over a relay", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Ask, () => {
      throw Object.assign(new Error("disk full", { cause: new RangeError("quota") }), { name: "Disk", free: 0 });
    });
    await chain(page, makeBus("relay"), worker);
    const { code, message, cause } = await failureOf(page.request(new Ask({})));
    expect(code).toBe("handler-failed");
    expect(message).toMatch(/^Ask to "worker" failed.*disk full.*throw a Failure/);
    expect(cause).toMatchObject({ name: "Disk", free: 0, cause: { name: "RangeError", message: "quota" } });
  });

  test("invalid, for a receiver whose class is stricter", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Message("Ask", { n: z.number().max(1) }), () => {});
    await chain(page, makeBus("relay"), worker);
    const { code, message, issues } = await failureOf(page.request(new Ask({ n: 2 })));
    expect([code, issues.map(({ path }) => path)]).toEqual(["invalid", [["n"]]]);
    expect(message).toMatch(/^Ask to "worker" failed.*n: Too big/);
  });

  test("invalid, for a handler that answers with another class", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Ask, () => new Note({}) as never);
    await join(page, worker);
    expect((await failureOf(page.request(new Ask({})))).message).toMatch(/Ask to "worker".*with Note.*new Said/);
  });

  test("timeout", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    stalling(worker);
    await join(page, worker);
    const { code, message } = await failureOf(page.request(new Slow(), { timeout: 1 }));
    expect(code).toBe("timeout");
    expect(message).toMatch(/Slow.*1 ms.*"worker".*Raise timeout/);
  });

  test("disconnected", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    worker.handle(Slow, () => worker.close());
    await chain(page, makeBus("relay"), worker);
    const { code, message } = await failureOf(page.request(new Slow()));
    expect(code).toBe("disconnected");
    expect(message).toMatch(/Slow to "worker".*closed/);
  });

  test("an invalid event, at the listener's onError", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    const strict = heard(worker, Message("Note", { n: z.number().max(1) }));
    const lenient = heard(worker, Note);
    await join(page, worker);
    page.publish(new Note({ n: 2 }));
    await eventually(() => expect(lenient).toHaveLength(1));
    expect(strict).toEqual([]);
    expect(worker.errors).toMatchObject([{ code: "invalid", message: expect.stringMatching(/Note from "page".*n:/) }]);
  });
});

test("a BusError that a handler lets through is handler-failed", async () => {
  const page = makeBus("page", { routeTimeout: 0 });
  page.handle(Slow, () => page.request(new Secret({})));
  expect(await failureOf(page.request(new Slow()))).toMatchObject({
    code: "handler-failed",
    cause: { code: "no-handler" },
  });
});

test("a closed bus rejects requests and streams, and throws from publish and connect", async () => {
  const page = answering("page");
  page.close();
  const closed = expect.objectContaining({ code: "closed" });
  await expect(page.request(new Ask({}))).rejects.toEqual(closed);
  const items = page.stream(new Count({ upTo: 1 }))[Symbol.asyncIterator]();
  await expect(items.next()).rejects.toEqual(closed);
  expect(() => page.publish(new Note({}))).toThrow(closed);
  expect(() => begin(page)).toThrow(closed);
});

test("without onError, what has no caller is logged", async () => {
  const log = spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const bus = createBus({ name: "page" });
  const error = new Error("nobody catches this");
  bus.on(Note, () => Promise.reject(error));
  bus.publish(new Note({}));
  await eventually(() => expect(log).toHaveBeenCalledWith(error));
});

describe("a mistake in set-up is a TypeError that gives the remedy", () => {
  const custom = () => ({ postMessage() {}, addEventListener() {} });
  const reply = () => new Said({ by: "page" });
  const mistakes: [string, () => unknown, RegExp][] = [
    ["a bus without a name", () => createBus({} as never), /needs a name/],
    ["a negative timeout", () => makeBus("page", { routeTimeout: -1 }), /routeTimeout/],
    ["a limit that is not a number", () => makeBus("page", { limits: { bytes: NaN } }), /limits\.bytes/],
    ["a second handler", () => answering("page").handle(Ask, reply), /already handles Ask.*undo/],
    ["no handler and no respond()", () => makeBus("page").handle(Ask, undefined as never), /Ask has no respond/],
    ["an instance for a class", () => makeBus("page").on(new Note({}) as never, () => {}), /class Note itself/],
    ["a class for an instance", () => makeBus("page").publish(Note as never), /new Note/],
    ["a listener that is no function", () => makeBus("page").on(Note, 1 as never), /must be a function/],
    ["a made-up peer", () => makeBus("page").publish(new Note({}), { to: { name: "x" } as never }), /bus\.peers/],
    ["a channel for a transport", () => makeBus("page").connect(custom() as never), /takes a transport/],
    ["a custom port without allow", () => makeBus("page").connect(toPort(custom())), /allow: \{ incoming/],
    ["a misspelt list", () => makeBus("page").connect(toPort(custom()), { allow: { in: [] } as never }), /incoming/],
    ['"all" on text', () => makeBus("page").connect(toPort(custom(), { json: true }), { allow: "all" }), /JSON/],
    ["a name that is no text", () => begin(makeBus("page"), { name: 1 as never }), /name/],
  ];
  for (const [mistake, make, remedy] of mistakes) {
    test(mistake, () => {
      expect(make).toThrow(TypeError);
      expect(make).toThrow(remedy);
    });
  }

  test("request for a stream, by rejecting", async () => {
    await expect(makeBus("page").request(new Count({ upTo: 1 }) as never)).rejects.toThrow(/use bus\.stream\(\)/);
  });
});
