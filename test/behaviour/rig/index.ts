import "./leaks.js";
import { afterAll, describe, inExtension, place } from "../../harness/index.js";
import { browserConnections } from "./browser-connections.js";
import type { Connection } from "./connection.js";
import { type Options, Scene } from "./scene.js";
import { Host } from "./host.js";

export { collect, failureOf, peersOf, range, started } from "./helpers.js";
export { listenersOn, timersFrom } from "./leaks.js";

/** The transport that a test is running over. */
export interface Over extends Omit<Connection, "launch"> {
  /** A bus with an open link to the far side. After the test, both must have nothing left. */
  connect(options?: Options): Promise<Scene>;
  /** The same, but neither side has connected yet. */
  prepare(options?: Options): Promise<Scene>;
}

// A path in a variable keeps Node's modules out of the browser's bundle.
const nodeOnly = "./node-connections.js";
let connections: Connection[] =
  place === "node" ? (await import(/* @vite-ignore */ nodeOnly)).nodeConnections : browserConnections;

/** Makes the test files that are imported after this call run over other connections. */
export function replaceConnections(others: Connection[]): void {
  const before = connections;
  connections = others;
  // A browser's project keeps its modules from file to file.
  afterAll(() => (connections = before));
}

export function overEveryTransport(tests: (over: Over) => void): void {
  for (const connection of connections) {
    describe(`over ${connection.name}`, () => {
      const host = new Host(connection);
      afterAll(() => host.end());
      const prepare = (options: Options = {}) => Scene.prepare(host, options);
      const list = () => tests({ ...connection, prepare, connect: async (options) => (await prepare(options)).open() });
      if (connection.background) inExtension(connection.background, list);
      else list();
    });
  }
}
