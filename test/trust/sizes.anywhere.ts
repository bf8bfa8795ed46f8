import { Message, type Limits } from "postbus";
import * as z from "zod";
import { describe, eventually, expect, place, test } from "../harness/index.js";
import { Ask, Box, Bytes, Count, Echo, Note, Said } from "../bus/messages.js";
import { answering, failureOf, heard, join, makeBus, numbers, tap } from "../bus/rig.js";
import { Mock, route, type Raw } from "./mock.js";

class Big extends Message("Big", { n: z.bigint() }) {}

/** Forty small arrays that unfold into a trillion values. */
function unfolding(wrap: (half: unknown) => unknown = (half) => [half, half]): unknown {
  let value: unknown = 0;
  for (let level = 0; level < 40; level++) value = wrap(value);
  return value;
}

// WebKit does not get through cloning an array of the greatest length.
const HUGE = place === "webkit" ? 6e6 : 2 ** 32 - 1;

function sparse(length = HUGE, properties = {}): unknown[] {
  return Object.assign([], { length }, properties);
}

function cyclic(): unknown {
  const loop: unknown[] = [];
  loop.push({ loop });
  return loop;
}

function nested(depth: number): unknown {
  return depth === 0 ? 0 : [nested(depth - 1)];
}

async function host(limits: Partial<Limits> = {}) {
  const [page, worker] = [makeBus("page", { limits }), answering("worker")];
  worker.handle(Echo, () => new Box({ value: "accepted" }));
  const traffic = tap(worker);
  await join(page, worker);
  const mock = await Mock.join(page, { allow: "all", handles: ["Count", "Big"] });
  return { page, worker, mock, traffic };
}

describe("past a limit one request is too-large, and the next is served", () => {
  const KILOBYTE = { bytes: 1000 };
  const long = "x".repeat(2000);
  const cases: [string, () => unknown, keyof Limits, Partial<Limits>?][] = [
    ["shared arrays that unfold", unfolding, "values"],
    ["shared objects that unfold", () => unfolding((half) => ({ a: half, b: half })), "values", { values: 1e5 }],
    ["shared Maps that unfold", () => unfolding((half) => new Map([[half, half]])), "values", { values: 1e5 }],
    ["a cycle", cyclic, "depth"],
    ["a cycle, with no limit on depth", cyclic, "depth", { depth: Infinity }],
    ["deep nesting", () => nested(200), "depth"],
    ["a huge sparse array", sparse, "values"],
    ["a sparse array that fits, many times", () => Array(1000).fill(sparse(1e5)), "values"],
    ["a property of an array", () => sparse(0, { extra: unfolding() }), "values", { values: 1e5 }],
    ["a property that stands in for a hole", () => sparse(1, { [long]: 0 }), "bytes", KILOBYTE],
    ["long text", () => long, "bytes", KILOBYTE],
    ["a long key", () => ({ [long]: 0 }), "bytes", KILOBYTE],
    ["boxed text", () => Object(long), "bytes", KILOBYTE],
    ["a huge bigint", () => 1n << 80_000n, "bytes", KILOBYTE],
    ["a boxed bigint", () => Object(1n << 80_000n), "bytes", KILOBYTE],
    ["an Error's text", () => new Error(long), "bytes", KILOBYTE],
    ["a small view on a large buffer", () => new Uint8Array(new ArrayBuffer(2000), 0, 1), "bytes", KILOBYTE],
    ["one buffer many times", () => Array(100).fill(new ArrayBuffer(100)), "bytes", KILOBYTE],
  ];
  for (const [name, make, limit, limits] of cases) {
    test(name, async () => {
      const { mock, traffic } = await host(limits);
      const answers = await Promise.all([mock.ask({ Echo: { value: make() } }), mock.ask({ Ask: {} })]);
      expect(answers).toMatchObject([
        { code: "too-large", message: expect.stringContaining(`limits.${limit}`) },
        { kind: "reply" },
      ]);
      expect(traffic.map((each) => each.name)).toEqual(["Ask", "Said"]);
    });
  }

  test("huge bigint text", async () => {
    const page = answering("page");
    page.handle(Big, () => {});
    const mock = await Mock.join(page, { allow: { incoming: [Big, Ask] }, json: true });
    expect(await mock.ask({ Big: { n: "9".repeat(5e6) } })).toMatchObject({ code: "too-large" });
    expect(await mock.ask({ Big: { n: "9".repeat(50) } })).toMatchObject({ kind: "reply" });
  });
});

test("a message exactly at the limits is let in", async () => {
  const { mock } = await host({ depth: 3, values: 5 });
  expect(await mock.ask({ Echo: { value: nested(2) } })).toMatchObject({ kind: "reply" });
  expect(await mock.ask({ Echo: { value: [0, undefined] } })).toMatchObject({ kind: "reply" });
  expect(await mock.ask({ Echo: { value: nested(3) } })).toMatchObject({ code: "too-large" });
  expect(await mock.ask({ Echo: { value: [0, undefined, 0] } })).toMatchObject({ code: "too-large" });
});

test("the app's own workers have no size limit", async () => {
  const limits = { bytes: 10, values: 2, depth: 1 };
  const [page, worker] = [makeBus("page", { limits }), makeBus("worker", { limits })];
  worker.handle(Echo, ({ value }) => new Box({ value }));
  await join(page, worker);
  expect((await page.request(new Echo({ value: nested(20) }))).value).toEqual(nested(20));
});

test("an event that is too large goes to onError, and observers are not handed it", async () => {
  const { page, mock } = await host({ values: 1000 });
  const [boxes, traffic] = [heard(page, Box), tap(page)];
  mock.post({ kind: "event", envelope: { Box: { value: unfolding() } } });
  await mock.sync();
  expect([boxes, page.errors.map(({ code }) => code), traffic[0]!.envelope]).toEqual([[], ["too-large"], undefined]);
});

test("an item that is too large fails its stream, and cancels it", async () => {
  const { page, mock } = await host();
  const failure = failureOf(
    page
      .stream(new Count({ upTo: 9 }))
      [Symbol.asyncIterator]()
      .next(),
  );
  const { id } = await mock.next(({ kind }) => kind === "request");
  mock.post({ kind: "item", id, envelope: { Said: { by: "mock", more: sparse() } } });
  expect((await failure).code).toBe("too-large");
  expect(await mock.next(({ kind }) => kind === "cancel")).toMatchObject({ id });
});

test("a progress note past the limit is left out", async () => {
  const { page, mock } = await host({ bytes: 100 });
  const seen: unknown[] = [];
  const reply = page.request(new Big({ n: 1n }), { onProgress: (...values) => void seen.push(values) });
  const { id } = await mock.next(({ kind }) => kind === "request");
  mock.post({ kind: "progress", id, fraction: 0.5, note: "x".repeat(101) });
  mock.post({ kind: "reply", id });
  await reply;
  expect(seen).toEqual([[0.5, undefined]]);
});

describe("headers", () => {
  test("sparse and unfolding values in every header field cost nothing", async () => {
    const { page, mock } = await host();
    const kinds = "request event routes batch notice packed progress pull cancel bye".split(" ");
    const fields = "to toName from via transfer routes gone packets credit serial tape shapes name of".split(" ");
    for (const value of [sparse(), unfolding(), cyclic()]) {
      const header = Object.fromEntries(fields.map((field) => [field, value]));
      for (const kind of kinds) mock.post({ ...header, kind, id: 1, envelope: { Note: {} } });
      mock.news([route("far", { path: value, handles: value, hears: value })]);
      const failure = failureOf(page.request(new Big({ n: 1n })));
      const { id } = await mock.next(({ kind }) => kind === "request");
      mock.received.length = 1;
      mock.post({ kind: "error", id, code: "invalid", issues: [{ path: value, message: value }], cause: value });
      expect((await failure).cause).toBeUndefined();
      mock.post({ kind: "hello", versions: [1], features: value, id: mock.id, nonce: "nonce", name: value });
    }
    expect(await mock.ask({ Ask: {} })).toMatchObject({ kind: "reply" });
  });

  test("a relay moves on only what is in the envelope, whatever transfer lists", async () => {
    const [page, far] = [makeBus("page"), { allow: "all" as const, handles: ["Bytes"] }];
    const [sender, receiver] = [await Mock.join(page, { allow: "all" }), await Mock.join(page, far)];
    const [buffer, stowaway] = [new ArrayBuffer(8), new ArrayBuffer(1e6)];
    const lists = [[buffer, buffer, stowaway], [stowaway], sparse()];
    for (const transfer of lists) void sender.ask({ Bytes: { buffer } }, { transfer });
    await eventually(() => expect(receiver.all("request")).toHaveLength(3));
    const sizes = receiver.all("request").map(({ transfer = [] }) => transfer.map((each: Raw) => each.byteLength));
    expect(sizes).toEqual([[8], [], []]);
  });
});

describe("batches", () => {
  const request = (id: number, envelope: unknown, header = {}) => ({ kind: "request", id, envelope, ...header });

  test("a packet that is too large for a batch fails alone", async () => {
    const { mock } = await host();
    const packets = [
      request(1, { Ask: {} }),
      request(2, { Echo: { value: unfolding() } }),
      request(3, { Ask: {} }, { via: sparse() }),
      request(4, { Ask: {} }),
    ];
    mock.post({ kind: "batch", packets });
    const answers = await Promise.all(packets.map(({ id }) => mock.answerTo(id)));
    expect(answers.map(({ kind, code }) => code ?? kind)).toEqual(["reply", "too-large", "too-large", "reply"]);
  });

  test("sharing one large envelope does not multiply it", async () => {
    const { mock, traffic } = await host();
    const envelope = { Echo: { value: "x".repeat(1e6) } };
    mock.post({ kind: "batch", packets: Array.from({ length: 256 }, (_, id) => request(id, envelope)) });
    await mock.ask({ Ask: {} });
    expect(mock.all("error").filter(({ code }) => code === "too-large")).toHaveLength(256);
    expect(traffic).toHaveLength(2);
  });

  test("brief entries are held to the same sizes and count", async () => {
    const { mock } = await host();
    const asks = Array.from({ length: 300 }, (_, at) => [0, 10 + at, {}]).flat();
    const packets = [4, 1, { value: unfolding() }, 4, 2, { value: "x".repeat(1e6) }, 99, 4, {}, ...asks];
    mock.post({ kind: "batch", names: ["Ask", "Echo"], packets });
    await mock.ask({ Ask: {} });
    expect(mock.all("error").flatMap(({ id, code }) => (id < 1000 ? `${id} ${code}` : []))).toEqual([
      "1 too-large",
      "2 too-large",
    ]);
    expect(mock.all("reply").filter(({ id }) => id < 1000)).toHaveLength(253);
  });

  test("a buffer that one packet moves away cannot spoil the batch of another's messages", async () => {
    const { page, worker, mock } = await host();
    const notes = heard(worker, Note);
    worker.handle(Bytes, () => {});
    page.handle(Box, () => {
      for (let n = 0; n < 20; n++) page.publish(new Note({ n }));
    });
    await page.request(new Bytes({ buffer: new ArrayBuffer(1) }));
    const buffer = new ArrayBuffer(8);
    const packets = [
      request(1, { Bytes: { buffer } }, { transfer: [buffer] }),
      request(2, { Box: { value: 0 } }),
      request(3, { Echo: { value: buffer } }),
    ];
    mock.post({ kind: "batch", packets });
    await mock.answerTo(3);
    expect(await page.request(new Ask({}))).toBeInstanceOf(Said);
    expect(numbers(notes)).toHaveLength(20);
  });
});
