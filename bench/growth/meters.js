import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { closeBuses } from "./buses.js";

setFlagsFromString("--expose-gc");
/** @type {() => void} */
const collectGarbage = runInNewContext("gc");

/** The mean milliseconds of several runs, closing included. @param {() => Promise<unknown>} work @param {number} runs */
export async function cpuTime(work, runs) {
  const before = process.cpuUsage();
  for (let run = 0; run < runs; run++) {
    await work();
    closeBuses();
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / runs;
}

async function bytesInUse() {
  // A buffer is freed some time after the collection that finds it dead.
  for (let pass = 0; pass < 2; pass++) {
    await setTimeout(10);
    collectGarbage();
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/**
 * The megabytes of heap and buffers that survive a full collection while the result is held and the buses are open.
 * This is not the peak: what the work allocates and drops on its way is not counted.
 * @template Result
 * @param {() => Promise<Result>} work
 */
export async function retained(work) {
  const before = await bytesInUse();
  const result = await work();
  const megabytes = ((await bytesInUse()) - before) / 1e6;
  closeBuses();
  return { megabytes, result };
}
