import type { EventEmitter } from "node:events";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { toSocket, toThread } from "postbus/node";
import { bundleForNode } from "../../harness/bundle.js";
import type { Connection, FarContext } from "./connection.js";
import { type Control, controlOver } from "./control.js";

/** The far side takes postbus from `built`, or else from `src`. */
export const nodeConnectionsTo = (built?: string): Connection[] => [
  { name: "a worker thread", guarded: false, text: false, reconnects: true, launch: () => inThread(built) },
  {
    name: "a Unix socket",
    guarded: true,
    text: true,
    stamps: { near: "null", far: "null" },
    launch: () => inServer(built),
  },
];

export const nodeConnections = nodeConnectionsTo();

export async function startThread(name: string, built?: string, workerData?: string) {
  const script = await bundleForNode(fileURLToPath(new URL(`../far/${name}.ts`, import.meta.url)), { built });
  const thread = new Worker(script.path, { workerData });
  const control = new Promise<Control>((resolve) => {
    thread.on("message", (data) => data?.control && resolve(controlOver(data.control)));
  });
  // Without this, an error in the thread would go unseen while a link listens for it.
  thread.on("error", (error) => void Promise.reject(error));
  return { thread, control, end: () => thread.terminate().finally(script.remove) };
}

function listenerCount(emitter: EventEmitter): number {
  return emitter.eventNames().reduce((sum, name) => sum + emitter.listenerCount(name), 0);
}

async function inThread(built?: string): Promise<FarContext> {
  const { thread, control, end } = await startThread("thread", built);
  return {
    control,
    dial() {
      const before = listenerCount(thread);
      const leaks = () => (listenerCount(thread) > before ? ["a listener on the thread"] : []);
      return { transport: toThread(thread), leaks };
    },
    end,
  };
}

async function inServer(built?: string): Promise<FarContext> {
  const name = `postbus-${crypto.randomUUID().slice(0, 8)}.sock`;
  const path = join(process.platform === "win32" ? "\\\\.\\pipe" : tmpdir(), name);
  const { control, end } = await startThread("socket-server", built, path);
  await control;
  return {
    control,
    dial() {
      const socket = connect(path);
      const leaks = () => (socket.destroyed ? [] : ["an open socket"]);
      return { transport: toSocket(socket), leaks, end: () => socket.destroy() };
    },
    end,
  };
}
