// Does ten times the work take ten times as long? Run: node bench/growth.js [part of a row's name]
// It takes CPU time, which other programs disturb less than the clock. Both ends of each link are in this process.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { bundleForNode } from "../test/harness/bundle.js";
import { root } from "../test/harness/paths.js";

const ROUNDS = 5;

const bundle = await bundleForNode(join(root, "src/index.ts"));
/** @type {typeof import("postbus")} */
const { createBus, Message, toPort } = await import(pathToFileURL(bundle.path).href);

const Sum = Message("Sum", { sum: z.number() });
const Add = Message("Add", { a: z.number(), b: z.number() }, { reply: Sum });
const Theme = Message("Theme", { dark: z.boolean() }, { retain: true });

/** @typedef {import("postbus").Bus} Bus */

/** @type {Bus[]} */
const buses = [];

/** @param {string} name */
function makeBus(name) {
  const bus = createBus({ name, connectTimeout: Infinity });
  buses.push(bus);
  return bus;
}

function makeServer() {
  const bus = makeBus("server");
  bus.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
  return bus;
}

/** @param {Bus} client @param {Bus} server @param {boolean} guarded */
function connect(client, server, guarded) {
  const { port1, port2 } = new MessageChannel();
  server.connect(toPort(port1), guarded ? { allow: { incoming: [Add], outgoing: [Theme] } } : {});
  return client.connect(toPort(port2), guarded ? { allow: { outgoing: [Add], incoming: [Theme] } } : {});
}

/** @param {Bus} bus @param {number} a @param {import("postbus").RequestOptions} [options] */
async function add(bus, a, options) {
  const { sum } = await bus.request(new Add({ a, b: 1 }), options);
  if (sum !== a + 1) throw new Error(`${a} + 1 came back as ${sum}.`);
}

/** @param {{ guarded?: boolean, connecting?: boolean, cancellable?: boolean }} kind */
function requests({ guarded = false, connecting, cancellable }) {
  return async (/** @type {number} */ count) => {
    const client = makeBus("client");
    const link = connect(client, makeServer(), guarded);
    if (!connecting) await link.ready;
    const options = cancellable ? { signal: new AbortController().signal, timeout: 600_000 } : undefined;
    await Promise.all(Array.from({ length: count }, (_, n) => add(client, n, options)));
  };
}

/** @param {{ together: boolean }} kind */
function peers({ together }) {
  return async (/** @type {number} */ count) => {
    const server = makeServer();
    server.publish(new Theme({ dark: true }));
    const calls = [];
    for (let n = 0; n < count; n++) {
      const peer = makeBus("peer");
      peer.on(Theme, () => {});
      connect(peer, server, true);
      calls.push(add(peer, n));
      if (!together) await calls[n];
    }
    await Promise.all(calls);
  };
}

/** @type {[string, number, (count: number) => Promise<void>][]} */
const rows = [
  ["Requests at once, open link", 9000, requests({})],
  ["Requests at once, still connecting", 9000, requests({ connecting: true })],
  ["Requests at once, guarded", 9000, requests({ guarded: true })],
  ["Requests at once, one signal", 9000, requests({ cancellable: true })],
  ["Guarded peers, together", 50, peers({ together: true })],
  ["Guarded peers, one by one", 50, peers({ together: false })],
];

/** The mean of several runs, closing included. @param {() => Promise<void>} work @param {number} runs */
async function cpuTime(work, runs) {
  const before = process.cpuUsage();
  for (let run = 0; run < runs; run++) {
    await work();
    for (const bus of buses.splice(0)) bus.close();
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / runs;
}

/** @param {number[]} times */
function median(times) {
  return times.sort((a, b) => a - b)[times.length >> 1] ?? NaN;
}

console.log(`CPU time, median of ${ROUNDS} rounds, Node ${process.version}`);
for (const [name, count, work] of rows.filter(([name]) => name.includes(process.argv[2] ?? ""))) {
  const small = [];
  const large = [];
  await cpuTime(() => work(count), 5);
  for (let round = 0; round < ROUNDS; round++) {
    // Ten small runs make as much garbage as one large, so both pay for collecting it.
    small.push(await cpuTime(() => work(count), 10));
    large.push(await cpuTime(() => work(count * 10), 1));
  }
  const [few, many] = [median(small), median(large)];
  const sizes = `${count}: ${few.toFixed(0)} ms, ${count * 10}: ${many.toFixed(0)} ms`;
  console.log(`${name.padEnd(36)} ${sizes.padEnd(32)} ${(many / few).toFixed(1)} times`);
}
