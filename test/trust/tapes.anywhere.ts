// A guarded link takes a large message on a tape, with the same limits as any other.
import { Message, type Limits } from "postbus";
import * as z from "zod";
import { Box, Echo } from "../bus/messages.js";
import { answering, join, makeBus, tap } from "../bus/rig.js";
import { describe, expect, place, test } from "../harness/index.js";
import { Mock, type Raw } from "./mock.js";

const [FLOAT, STRING, CONSTANT, ARRAY, OBJECT, REST] = [1, 2, 3, 4, 5, 7];
const word = (tag: number, number: number) => (number << 3) | tag;
const SET = word(CONSTANT, 5);
const many = (count: number, ...words: number[]) => [word(ARRAY, count), ...Array(count).fill(words).flat()];

/** A request `Echo { value }`, whose words follow. Its further shapes are numbered from 1. */
function echo(words: number[], { strings = [], shapes = [], ...parts }: Raw = {}): Raw {
  const tape = {
    words: Int32Array.from([word(OBJECT, 0), ...words]),
    floats: new Float64Array(),
    lengths: Int32Array.from(strings, (text: string) => text.length),
    texts: strings,
    shapes: [["value"], ...shapes].map((keys) => JSON.stringify(keys)).join("\n"),
    rest: [],
  };
  return { name: "Echo", tape: { ...tape, ...parts } };
}

async function host(limits: Partial<Limits> = {}, features = ["taped"]) {
  const page = answering("page", "page", { limits });
  const values: any[] = [];
  page.handle(Echo, ({ value }) => new Box({ value: values.push(value) }));
  const mock = await Mock.join(page, { allow: "all", hello: { features } });
  return { page, mock, values };
}

describe("a forged tape fails alone, and nothing of it is handled", () => {
  const long = "x".repeat(1e6);
  const zeros = (length: number) => new Int32Array(length);
  const cases: [string, () => Raw, RegExp, Partial<Limits>?][] = [
    ["a buffer of zeros", () => echo([], { words: zeros(4e6) }), /limits.values/, { values: 1e6 }],
    ["lengths without end", () => echo([0], { lengths: zeros(4e6) }), /limits.values/, { values: 1e6 }],
    ["a few values too many", () => echo(many(100, 0)), /limits.values/, { values: 100 }],
    ["deep nesting", () => echo([...Array(200).fill(word(ARRAY, 1)), 0]), /limits.depth/],
    ["nesting that overflows the stack", () => echo([...Array(1e6).fill(word(ARRAY, 1)), 0]), /damaged/],
    [
      "two equal strings, in turn, in a Set",
      () => echo([SET, word(ARRAY, 2e5), ...Array(1e5).fill([2, 10]).flat()], { strings: [long, long] }),
      /limits.bytes/,
    ],
    [
      "a long key, many times",
      () => echo(many(1e5, word(OBJECT, 1), 0), { shapes: [[long.slice(-1e4)]] }),
      /limits.bytes/,
    ],
    ["a cloned string, many times", () => echo([SET, ...many(1e5, word(REST, 0))], { rest: [long] }), /limits.bytes/],
    [
      "a little of a long text",
      () => echo([word(STRING, 0)], { lengths: Int32Array.of(20), texts: [long] }),
      /limits.bytes/,
      { bytes: 1000 },
    ],
    [
      "the same floats in many lists",
      () => echo(many(1e5, word(FLOAT, -1e5), 0), { floats: new Float64Array(1e5) }),
      /fewer values than it names/,
    ],
    [
      "wide objects inside each other, without their values",
      () => echo([], { words: zeros(12_000).fill(word(OBJECT, 1), 0, 2000), shapes: [Array(10_000).fill("")] }),
      /fewer values than it names/,
    ],
    ["shapes without end", () => echo([0], { shapes: Array(20_000).fill([]) }), /too many keys/],
    ["a Set of the letters of a string", () => echo([SET, word(STRING, 0)], { strings: ["ab"] }), /damaged/],
    ["a Set of a cloned list", () => echo([SET, word(REST, 0)], { rest: [[1]] }), /damaged/],
    [
      "a key that only turns into __proto__",
      () => echo([word(OBJECT, 1), word(OBJECT, 2), 8], { shapes: [[["__proto__"]], ["admin"]] }),
      /A key is not a string/,
    ],
    [
      "a cloned value that hides behind an empty list",
      () => echo([word(REST, -1)], { rest: Object.assign([], { "-1": {} }) }),
      /damaged/,
    ],
    ["a part that only claims to be short", () => echo([0], { floats: { length: -1e9 } }), /lacks a part/],
    ["no tape at all", () => ({ name: "Echo", tape: null }), /damaged/],
  ];
  for (const [name, make, message, limits] of cases) {
    test(name, async () => {
      const { mock, values } = await host(limits);
      const code = message.source.startsWith("limits") ? "too-large" : "invalid";
      expect(await mock.ask(undefined, make())).toMatchObject({ code, message: expect.stringMatching(message) });
      expect(await mock.ask(undefined, echo([word(0, 7)]))).toMatchObject({ kind: "reply" });
      expect(values).toEqual([7]);
    });
  }

  test("shared memory", { skip: place === "node" ? {} : { [place]: "the page is not isolated" } }, async () => {
    const { mock } = await host();
    const words = new Int32Array(new SharedArrayBuffer(8)).fill(word(OBJECT, 0), 0, 1);
    expect(await mock.ask(undefined, echo([], { words }))).toMatchObject({ code: "invalid" });
  });
});

test("a key __proto__ is an own field, however often a shape has it", async () => {
  const { mock, values } = await host();
  const keys = [...Array(1000).keys()].flatMap((at) => [`k${at}`, "__proto__"]);
  await mock.ask(undefined, echo([word(OBJECT, 1), ...keys.map((_, at) => word(0, at))], { shapes: [keys] }));
  expect(Object.getPrototypeOf(values[0])).toBe(Object.prototype);
  expect(Object.getOwnPropertyDescriptor(values[0], "__proto__")).toMatchObject({ value: 1999, enumerable: true });
});

test("an object that a tape has in two places is two in the message", async () => {
  const { page, mock } = await host();
  const Points = Message("Points", { value: z.array(z.object({ x: z.number() })) });
  const seen = new Promise<{ value: object[] }>((resolve) => page.handle(Points, resolve));
  await mock.ask(undefined, { ...echo(many(2, word(REST, 0)), { rest: [{ x: 1 }] }), name: "Points" });
  const { value } = await seen;
  expect(value).toEqual([{ x: 1 }, { x: 1 }]);
  expect(value[0]).not.toBe(value[1]);
});

test("a class that is not listed stays out", async () => {
  const page = makeBus("page");
  page.handle(Echo, () => new Box({ value: 1 }));
  const mock = await Mock.join(page, { allow: { incoming: [Box] }, hello: { features: ["taped"] } });
  for (const words of [[0], [word(ARRAY, 5)]]) {
    expect(await mock.ask(undefined, echo(words))).toMatchObject({ code: "forbidden" });
  }
});

const Row = z.object({
  name: z.string(),
  at: z.date(),
  point: z.array(z.number()),
  tags: z.set(z.string()),
  scores: z.map(z.number(), z.number()),
  big: z.bigint(),
  note: z.string().optional(),
});
class Table extends Message("Table", { rows: z.array(Row) }) {}
class Mirror extends Message("Mirror", { rows: z.array(Row) }, { reply: Table }) {}
const rows = Array.from({ length: 60 }, (_, at) => ({
  name: `row ${at % 7}`,
  at: new Date(at),
  point: [at, 0.5],
  tags: new Set(["a", `t${at}`]),
  scores: new Map([[at, 0.5]]),
  big: BigInt(at) << 8n,
  note: undefined,
}));

test("a guarded peer is sent a tape only if it asks for one", async () => {
  for (const features of [["taped"], ["flat", "packed"]]) {
    const { page, mock } = await host({}, features);
    mock.news([{ id: mock.id, name: "mock", path: [mock.id], handles: [], hears: ["Table"] }]);
    await mock.sync();
    page.publish(new Table({ rows }));
    const event = await mock.next(({ kind }) => kind === "event");
    expect(["tape" in event, "envelope" in event]).toEqual([features[0] === "taped", features[0] !== "taped"]);
  }
});

test("a record with more keys than a guarded tape may have arrives all the same", async () => {
  const [near, far] = [makeBus("near"), makeBus("far")];
  const Counts = Message("Counts", { counts: z.record(z.string(), z.int()) });
  const seen = new Promise<{ counts: object }>((resolve) => far.handle(Counts, resolve));
  await join(near, far, undefined, { allow: "all" });
  const counts = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`word ${at}`, at]));
  await near.request(new Counts({ counts }));
  expect((await seen).counts).toEqual(counts);
});

test("an answer that is too large is named after its request", async () => {
  const [near, far] = [makeBus("near", { limits: { bytes: 500 } }), makeBus("far")];
  far.handle(Mirror, () => new Table({ rows }));
  await join(near, far, { allow: "all" });
  await expect(near.request(new Mirror({ rows: [] }))).rejects.toThrow("The answer to Mirror is past limits.bytes");
});

test("a tape has no keys from an option of a union that was tried and dropped", async () => {
  const refusing = z.codec(z.string(), z.number(), {
    decode: Number,
    encode: (input, { issues }) => String(issues.push({ code: "custom", input })),
  });
  const options = [z.object({ meta: z.record(z.string(), z.int()), x: refusing }), z.object({ x: z.number() })];
  const Mixed = Message("Mixed", { rows: z.array(Row), either: z.union(options) });
  const { page, mock } = await host();
  mock.news([{ id: mock.id, name: "mock", path: [mock.id], handles: [], hears: ["Mixed"] }]);
  await mock.sync();
  page.publish(new Mixed({ rows, either: { meta: { secret: 1 }, x: 1 } }));
  const { tape } = await mock.next(({ kind }) => kind === "event");
  expect(tape.rest.at(-1)).toEqual({ x: 1 });
  expect(tape.shapes).not.toContain("secret");
});

for (const [limit, least] of [
  ["values", 843],
  ["bytes", 2631],
  ["depth", 4],
] as const) {
  test(`a tape passes limits.${limit} just where a clone does`, async () => {
    for (const [room, outcome] of [
      [least, "reply"],
      [least - 1, "error"],
    ] as const) {
      const [near, far] = [makeBus("near"), makeBus("far", { limits: { [limit]: room } })];
      far.handle(Mirror, (message) => new Table({ ...message }));
      const traffic = tap(far);
      await join(near, far, undefined, { allow: "all" });
      const mock = await Mock.join(far, { allow: "all" });
      const got = await near.request(new Mirror({ rows })).catch((error: Error) => error.message);
      expect(got).toEqual(outcome === "reply" ? new Table({ rows }) : expect.stringContaining(`limits.${limit}`));
      expect((await mock.ask({ Mirror: { rows } })).kind).toBe(outcome);
      expect(traffic.filter(({ kind }) => kind === "reply")).toHaveLength(outcome === "reply" ? 2 : 0);
    }
  });
}
