import { describe, eventually, expect, nextTask, spyOn, test } from "../harness/index.js";
import { unfinished } from "../trust/inside.js";
import { Ask, Box, Bytes, Count, Echo, Note, Refused, Said, Slow } from "./messages.js";
import { answering, chain, failureOf, heard, join, makeBus, numbers, stalling, tap } from "./rig.js";

function* count({ upTo }: Count) {
  for (let n = 0; n < upTo; n++) yield new Said({ by: "counter", n });
}

describe("a bus's own handlers and listeners", () => {
  test("they run after the call, on a copy of the message as it was", async () => {
    const page = makeBus("page");
    const boxes = heard(page, Box);
    let ran = false;
    page.handle(Echo, ({ value }) => {
      ran = true;
      return new Box({ value });
    });
    const value = { list: [1] };
    page.publish(new Box({ value }));
    const reply = page.request(new Echo({ value }));
    value.list.push(2);
    expect([ran, boxes]).toEqual([false, []]);
    expect([(await reply).value, boxes[0]!.value]).toEqual([{ list: [1] }, { list: [1] }]);
  });

  test("the caller gets a copy of the reply", async () => {
    const page = makeBus("page");
    const state = { list: [1] };
    page.handle(Echo, () => new Box({ value: state }));
    const { value } = await page.request(new Echo({ value: 0 }));
    expect(value).toEqual(state);
    expect(value).not.toBe(state);
  });

  test("what a peer could not be sent, they are not sent either", async () => {
    const page = makeBus("page");
    page.handle(Echo, () => new Box({ value: 0 }));
    const error = await failureOf(page.request(new Echo({ value: { callback() {} } })));
    expect(error).toMatchObject({ code: "unserializable", message: expect.stringContaining("Echo.value.callback") });
  });

  test("a transfer field moves to them", async () => {
    const page = makeBus("page");
    let length = 0;
    page.handle(Bytes, ({ buffer }) => void (length = buffer.byteLength));
    const buffer = new ArrayBuffer(8);
    await page.request(new Bytes({ buffer }));
    expect([buffer.byteLength, length]).toEqual([0, 8]);
  });

  test("the sender is the bus itself, with no origin and no link", async () => {
    const page = makeBus("page");
    const sender = new Promise((resolve) => page.on(Note, (_, context) => resolve({ ...context.sender })));
    page.publish(new Note({}));
    expect(await sender).toStrictEqual({ name: "page", origin: undefined, link: undefined });
  });

  test("an endless stream leaves timers their turn", async () => {
    const page = makeBus("page");
    page.handle(Count, count);
    let fired = false;
    void nextTask().then(() => (fired = true));
    for await (const { n } of page.stream(new Count({ upTo: 1e9 }))) if (fired || n > 1e5) break;
    expect(fired).toBe(true);
  });

  test("a request whose handler is undone in the same tick goes to a peer, and leaves nothing behind", async () => {
    const page = makeBus("page");
    await join(page, answering("worker"));
    const undo = page.handle(Ask, () => new Said({ by: "page" }));
    const reply = page.request(new Ask({}));
    undo();
    expect([(await reply).by, unfinished(page)]).toEqual(["worker", 0]);
  });

  test("closing the bus rejects the caller and fires the handler's signal", async () => {
    const page = makeBus("page");
    const jobs = stalling(page);
    const failure = failureOf(page.request(new Slow()));
    await eventually(() => expect(jobs).toHaveLength(1));
    page.close();
    expect([(await failure).code, jobs[0]!.signal.aborted]).toEqual(["closed", true]);
  });

  test("calls that share a signal share one listener, and all reject with its reason", async () => {
    const page = makeBus("page");
    stalling(page);
    const controller = new AbortController();
    const { signal } = controller;
    const [added, removed] = [spyOn(signal, "addEventListener"), spyOn(signal, "removeEventListener")];
    const calls = Array.from({ length: 50 }, () => page.request(new Slow(), { signal }).catch((reason) => reason));
    controller.abort("enough");
    expect(new Set(await Promise.all(calls))).toEqual(new Set(["enough"]));
    expect([added.mock.calls.length, removed.mock.calls.length]).toEqual([1, 1]);
  });
});

describe("middleware", () => {
  test("the first is outermost, and each can be undone", async () => {
    const page = answering("page");
    const log: string[] = [];
    const [undo] = ["outer", "inner"].map((layer) =>
      page.use(async (_message, _context, next) => {
        log.push(layer);
        const reply = await next();
        log.push(`${layer} got ${(reply as Said).by}`);
        return reply;
      }),
    );
    await page.request(new Ask({}));
    expect(log.splice(0)).toEqual(["outer", "inner", "inner got page", "outer got page"]);
    undo!();
    await page.request(new Ask({}));
    expect(log).toEqual(["inner", "inner got page"]);
  });

  test("it never runs around listeners, relayed traffic or the bus's calls to others", async () => {
    const [page, relay] = [makeBus("page"), makeBus("relay")];
    const seen: string[] = [];
    const notes = heard(relay, Note);
    relay.use(({ messageName }, _, next) => (seen.push(messageName), next()));
    await chain(page, relay, answering("worker"));
    page.publish(new Note({}));
    await Promise.all([page.request(new Ask({})), relay.request(new Ask({}))]);
    expect([notes.length, seen]).toEqual([1, []]);
  });

  test("throwing refuses: a declared failure arrives as itself, anything else as handler-failed", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    let ran = false;
    worker.handle(Ask, () => new Said({ by: String((ran = true)) }));
    worker.use((message, { sender }) => {
      throw (message as Ask).n ? new Refused({ why: sender.name }) : new Error("no");
    });
    await join(page, worker);
    await expect(page.request(new Ask({ n: 1 }))).rejects.toEqual(new Refused({ why: "page" }));
    expect([(await failureOf(page.request(new Ask({})))).code, ran]).toEqual(["handler-failed", false]);
  });

  test("it can wrap a stream", async () => {
    const page = makeBus("page");
    page.handle(Count, count);
    page.use(async function* (_message, _context, next) {
      for (const item of (await next()) as Iterable<Said>) yield item.with({ n: item.n * 10 });
    });
    const items: Said[] = [];
    for await (const item of page.stream(new Count({ upTo: 3 }))) items.push(item);
    expect(numbers(items)).toEqual([0, 10, 20]);
  });
});

describe("observers", () => {
  test("a relay's observer sees a call come in and go out, under one id", async () => {
    const [page, relay] = [makeBus("page"), makeBus("relay")];
    const [front, back] = [await join(relay, page), await join(relay, answering("worker"))];
    const traffic = tap(relay);
    await page.request(new Ask({ n: 1 }));
    const [request, reply] = [{ Ask: { n: 1 } }, { Said: { by: "worker", n: 1 } }];
    expect(traffic.map(({ direction, kind, link, envelope }) => [direction, kind, link === front, envelope])).toEqual([
      ["in", "request", true, request],
      ["out", "request", false, request],
      ["in", "reply", false, reply],
      ["out", "reply", true, reply],
    ]);
    expect(traffic[1]!.link).toBe(back);
    expect(new Set(traffic.map(({ id }) => id)).size).toBe(1);
  });

  test("a request that finds no handler is seen with its error", async () => {
    const page = makeBus("page", { routeTimeout: 0 });
    const traffic = tap(page);
    const error = await failureOf(page.request(new Ask({})));
    expect(traffic).toMatchObject([{ direction: "out", kind: "request", name: "Ask", error }]);
  });

  test("one that throws goes to onError and disturbs nothing, until it is undone", async () => {
    const page = answering("page");
    const undo = page.observe(() => {
      throw new Error("broken tap");
    });
    expect((await page.request(new Ask({}))).by).toBe("page");
    undo();
    await page.request(new Ask({}));
    expect(page.errors.map(({ message }) => message)).toEqual(["broken tap", "broken tap"]);
  });
});
