// Does ten times the work cost ten times as much? Run: node bench/growth.js [part of a row's name]
// It takes CPU time, which other programs disturb less than the clock. Both ends of each link are in this process.
import { same } from "./data/same.js";
import { dataWork } from "./growth/data.js";
import { cpuTime, retained } from "./growth/meters.js";
import { trafficRows } from "./growth/traffic.js";
import { nestedSets } from "./rows.js";
import { median } from "./statistics.js";

const ROUNDS = 5;

const wanted = (/** @type {string} */ name) => name.includes(process.argv[2] ?? "");

/** @param {string} name @param {number} count @param {number[]} small @param {number[]} large @param {string} unit */
function print(name, count, small, large, unit) {
  const [few, many] = [median(small), median(large)];
  const sizes = `${count}: ${few.toFixed(1)} ${unit}, ${count * 10}: ${many.toFixed(1)} ${unit}`;
  console.log(`${name.padEnd(36)} ${sizes.padEnd(36)} ${(many / few).toFixed(1)} times`);
}

/** @param {string} name @param {number} count @param {(count: number) => Promise<unknown>} work */
async function compareTime(name, count, work) {
  const small = [];
  const large = [];
  await cpuTime(() => work(count), 5);
  for (let round = 0; round < ROUNDS; round++) {
    // Ten small runs make as much garbage as one large, so both pay for collecting it.
    small.push(await cpuTime(() => work(count), 10));
    large.push(await cpuTime(() => work(count * 10), 1));
  }
  print(name, count, small, large, "ms");
}

/** @param {string} name @param {ReturnType<typeof dataWork>} work */
async function compareMemory(name, work) {
  async function sample(/** @type {number} */ count) {
    // A run leaves a little behind until the next replaces it. After a run of the same size, that cancels out.
    await retained(() => work(count));
    const { megabytes, result } = await retained(() => work(count));
    if (!same(result.reply.copies, result.sent)) throw new Error(`${name}: a wrong answer.`);
    return megabytes;
  }
  const small = [];
  const large = [];
  for (let round = 0; round < 3; round++) {
    small.push(await sample(1));
    large.push(await sample(10));
  }
  print(name, 1, small, large, "MB");
}

console.log(`CPU time, median of ${ROUNDS} rounds, Node ${process.version}.`);
console.log("Memory is what one more request and its reply, while held, add after a full collection: not the peak.");
for (const [name, count, work] of trafficRows) if (wanted(name)) await compareTime(name, count, work);
for (const set of Object.keys(nestedSets)) {
  const name = `Copies of ${set}`;
  if (!wanted(name)) continue;
  const work = dataWork(set);
  await compareTime(name, 1, work);
  await compareMemory(`${name}, retained`, work);
}
