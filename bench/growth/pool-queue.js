// Does a pool's queue of 100,000 cost ten times one of 10,000? Run: node bench/growth/pool-queue.js
// It takes CPU time. The workers are buses in this process, each behind a real MessagePort.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { buildPackage } from "../../test/harness/build.js";
import { median } from "../statistics.js";

const COUNT = 10_000;
const ROUNDS = 3;

const built = await buildPackage();
/** @type {typeof import("postbus")} */
const { createBus, Message, toPool, toPort } = await import(pathToFileURL(join(built.path, "dist/index.js")).href);
const Job = Message("Job", { n: z.number() }, { reply: z.number() });

/** @typedef {{ options?: import("postbus").PoolOptions, priorityOf: (n: number) => number }} Kind */

function startWorker() {
  const { port1, port2 } = new MessageChannel();
  const bus = createBus({ name: "worker" });
  bus.handle(Job, ({ n }) => n);
  bus.connect(toPort(port2));
  return /** @type {Worker} */ (/** @type {unknown} */ (Object.assign(port1, { terminate: () => bus.close() })));
}

/** Queues all at once, and checks the answers and their order. @param {number} count @param {Kind} kind */
async function work(count, { options, priorityOf }) {
  const bus = createBus({ name: "page" });
  await bus.connect(toPool(startWorker, { size: 1, ...options })).ready;
  let last = Infinity;
  /** @param {number} n */
  async function ask(n) {
    const priority = priorityOf(n);
    if ((await bus.request(new Job({ n }), { priority })) !== n) throw new Error("A wrong answer.");
    if (priority > last) throw new Error("A job overtook one of a higher priority.");
    // The first finds the worker free.
    if (n > 0) last = priority;
  }
  await Promise.all(Array.from({ length: count }, (_, n) => ask(n)));
  bus.close();
}

/** @param {number} count @param {Kind} kind @param {number} runs */
async function milliseconds(count, kind, runs) {
  const before = process.cpuUsage();
  for (let run = 0; run < runs; run++) await work(count, kind);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / runs;
}

/** @type {Record<string, Kind>} */
const kinds = {
  "Ten priorities": { priorityOf: (n) => (n * 7) % 10 },
  "A priority for each": { priorityOf: (n) => Math.sin(n) },
  "Ten priorities, maxJobs 500": { priorityOf: (n) => (n * 7) % 10, options: { maxJobs: 500 } },
};

console.log(`CPU time, median of ${ROUNDS} rounds, Node ${process.version}.`);
for (const [name, kind] of Object.entries(kinds)) {
  if (!name.includes(process.argv[2] ?? "")) continue;
  const [small, large] = /** @type {[number[], number[]]} */ ([[], []]);
  await work(COUNT, kind);
  for (let round = 0; round < ROUNDS; round++) {
    small.push(await milliseconds(COUNT, kind, 3));
    large.push(await milliseconds(COUNT * 10, kind, 1));
  }
  const [few, many] = [median(small), median(large)];
  const sizes = `${COUNT}: ${few.toFixed(0)} ms, ${COUNT * 10}: ${many.toFixed(0)} ms`;
  console.log(`${name.padEnd(30)} ${sizes.padEnd(34)} ${(many / few).toFixed(1)} times`);
}
