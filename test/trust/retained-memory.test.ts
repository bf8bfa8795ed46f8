// What no limit counts must not be kept.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { readShapes } from "../../src/wire/taped.js";
import { ignore, makeBus, stalling } from "../bus/rig.js";
import { Mock } from "./mock.js";

setFlagsFromString("--expose-gc");
const collect: () => void = runInNewContext("gc");

/** In megabytes. */
async function keptBy(work: () => unknown): Promise<number> {
  collect();
  const before = process.memoryUsage().heapUsed;
  await work();
  collect();
  return (process.memoryUsage().heapUsed - before) / 1e6;
}

test("a shape that is remembered does not keep the text that it came in", async () => {
  const kept = await keptBy(() => {
    for (let at = 0; at < 100; at++) readShapes(`["a rather long key, number ${at}"]\n[]${" ".repeat(1e6)}`);
  });
  expect(kept).toBeLessThan(20);
});

test("a request that is under way does not keep its header", async () => {
  const bus = makeBus("guard");
  const jobs = stalling(bus);
  const mock = await Mock.join(bus, { allow: "all" });
  const kept = await keptBy(() => {
    for (let at = 0; at < 100; at++) ignore(mock.ask({ Slow: {} }, { junk: Array(2e5).fill(at) }));
    return mock.sync();
  });
  expect([jobs.length, kept < 20]).toEqual([100, true]);
});
