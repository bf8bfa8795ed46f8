// The built package, and the buses that a run has open.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildPackage } from "../../test/harness/build.js";

const built = await buildPackage();
/** @type {typeof import("postbus")} */
export const { createBus, Message, toPort } = await import(pathToFileURL(join(built.path, "dist/index.js")).href);

/** @typedef {import("postbus").Bus} Bus */

/** @type {Bus[]} */
const buses = [];

/** @param {string} name */
export function makeBus(name) {
  const bus = createBus({ name, connectTimeout: Infinity });
  buses.push(bus);
  return bus;
}

export function closeBuses() {
  for (const bus of buses.splice(0)) bus.close();
}

/** Two buses with an open link between them. */
export async function makePair() {
  const [client, server] = [makeBus("client"), makeBus("server")];
  const { port1, port2 } = new MessageChannel();
  await Promise.all([server.connect(toPort(port1)).ready, client.connect(toPort(port2)).ready]);
  return { client, server };
}
