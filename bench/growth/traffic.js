// Work that grows in requests, in peers or in classes.
import * as z from "zod";
import { makeBus, makePair, Message, toPort } from "./buses.js";

const Sum = Message("Sum", { sum: z.number() });
const Add = Message("Add", { a: z.number(), b: z.number() }, { reply: Sum });
const Theme = Message("Theme", { dark: z.boolean() }, { retain: true });

/** @typedef {import("postbus").Bus} Bus */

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

/** Registers classes on a connected bus, and ends when the peer has reached the last. @param {"handle" | "on"} method */
function classes(method) {
  const declared = Array.from({ length: 1000 }, (_, n) => Message(`Class${n}`, { n: z.number() }));
  return async (/** @type {number} */ count) => {
    const { client, server } = await makePair();
    server.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
    const all = declared.slice(0, count);
    const last = new /** @type {(typeof all)[0]} */ (all.at(-1))({ n: 1 });
    const reached = new Promise((resolve) => {
      for (const Class of all) server[method](Class, () => resolve(undefined));
    });
    // The answer follows the news of the classes, so the client knows them all by then.
    await add(client, 1);
    if (method === "handle") await client.request(last);
    else client.publish(last);
    await reached;
  };
}

/** Registers classes on a connected bus and, once the peer knows, undoes them. @param {"handle" | "on"} method */
function undoneClasses(method) {
  const declared = Array.from({ length: 1000 }, (_, n) => Message(`Class${n}`, { n: z.number() }));
  return async (/** @type {number} */ count) => {
    const { client, server } = await makePair();
    server.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
    const undos = declared.slice(0, count).map((Class) => server[method](Class, () => {}));
    await add(client, 1);
    for (const undo of undos) undo();
    await add(client, 1);
  };
}

/** @type {[string, number, (count: number) => Promise<void>][]} */
export const trafficRows = [
  ["Requests at once, open link", 9000, requests({})],
  ["Requests at once, still connecting", 9000, requests({ connecting: true })],
  ["Requests at once, guarded", 9000, requests({ guarded: true })],
  ["Requests at once, one signal", 9000, requests({ cancellable: true })],
  ["Guarded peers, together", 50, peers({ together: true })],
  ["Guarded peers, one by one", 50, peers({ together: false })],
  ["Classes given to handle", 100, classes("handle")],
  ["Classes given to on", 100, classes("on")],
  ["Classes given to handle, and undone", 100, undoneClasses("handle")],
  ["Classes given to on, and undone", 100, undoneClasses("on")],
];
