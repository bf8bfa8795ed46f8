import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { BusError, createBus, type Traffic } from "postbus";
import { expect, test, vi } from "vitest";
import { History } from "../../src/addons/inspector/history.js";
import { preview } from "../../src/addons/inspector/preview.js";
import { Stopwatch } from "../../src/addons/inspector/stopwatch.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;

function traffic(parts: Partial<Traffic>): Traffic {
  const [link, id, envelope, error] = [] as undefined[];
  return { direction: "in", kind: "request", name: "Note", link, id, envelope, error, ...parts };
}

function memory(): number {
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

test("the history keeps nothing of 100 MB of names, strings and errors but their starts", () => {
  const history = new History(createBus({ name: "page" }));
  const before = memory();
  for (let id = 0; id < 100; id++) {
    const text = Buffer.alloc(1_000_000, `${id} `).toString();
    const error = new BusError("invalid", text, { issues: [{ path: ["body"], message: text }] });
    history.addTraffic(traffic({ id, name: text, envelope: { Note: { text } }, error }));
  }
  expect(memory() - before).toBeLessThan(20_000_000);
  expect(history.entries()).toHaveLength(100);
});

test("calls that never end are forgotten, the oldest first", () => {
  const stopwatch = new Stopwatch();
  for (let id = 0; id < 50_000; id++) stopwatch.read(traffic({ id }), 10);
  expect(stopwatch.read(traffic({ id: 0, kind: "reply" }), 25)).toBeUndefined();
  expect(stopwatch.read(traffic({ id: 45_000, kind: "reply" }), 25)).toBe(15);
});

test("a long call keeps its timing while many short ones come and go", () => {
  const stopwatch = new Stopwatch();
  stopwatch.read(traffic({ id: 0 }), 0);
  for (let id = 1; id < 50_000; id++)
    for (const kind of ["request", "reply"] as const) stopwatch.read(traffic({ id, kind }), 1);
  expect(stopwatch.read(traffic({ id: 0, kind: "progress" }), 4)).toBe(4);
  expect(stopwatch.read(traffic({ id: 0, kind: "reply" }), 9)).toBe(9);
});

test("a preview is short whatever the envelope holds", () => {
  let unfolding: unknown = "leaf";
  for (let level = 0; level < 100; level++) unfolding = [unfolding, unfolding];
  let deep: unknown = {};
  for (let level = 0; level < 100_000; level++) deep = { deep };
  const sparse = Object.assign([], { length: 2 ** 32 - 1 });
  const wide = Object.fromEntries(Array.from({ length: 100 }, (_, key) => [`${key}`.repeat(9999), "\0".repeat(9999)]));
  for (const value of [unfolding, deep, sparse, wide, 1n << 50_000_000n, new Float64Array(1_000_000)]) {
    expect(preview(value).length).toBeLessThanOrEqual(8001);
  }
});

test("a preview names the types that JSON lacks", () => {
  const values = [new Date(0), new Date(NaN), 5n, -0, undefined, new Uint8Array([1, 2]), new ArrayBuffer(3), /x/];
  expect(values.map(preview)).toEqual([
    "Date(1970-01-01T00:00:00.000Z)",
    "Date(invalid)",
    "5n",
    "-0",
    "undefined",
    "Uint8Array(2 bytes) [1, 2]",
    "ArrayBuffer(3 bytes)",
    "RegExp",
  ]);
  expect(preview(new Map([["a", new Set([1])]]))).toBe('Map {\n  "a" => Set [\n    1\n  ]\n}');
});

test("a preview runs no getter, and survives what cannot be read", () => {
  const get = vi.fn();
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const value = Object.defineProperty({ proxy }, "lazy", { get, enumerable: true });
  expect(preview(value)).toBe("{\n  proxy: [unreadable],\n  lazy: [getter]\n}");
  expect(get).not.toHaveBeenCalled();
});
