import { parentPort, type MessagePort, type Transferable, type Worker } from "node:worker_threads";
import { textOf } from "../../errors.js";
import { transportOf, type Running, type Terminal, type Transport } from "../../wire/transport.js";
import { claim, undoAll } from "../listen.js";
import { sharesNodesRealm } from "../test-realm.js";
import { subscribe } from "./subscribe.js";

function seatThread(far: Worker | MessagePort, terminal: Terminal, counterpart: string): Running {
  const release = claim(far, terminal);
  const seat = terminal.addSeat();
  const unsubscribe = subscribe(far, {
    message: (data: unknown) => seat.receive(data),
    messageerror: () => seat.receive(null),
    // Unlike a browser's worker, a thread does not survive an uncaught error.
    error: (error: unknown) => terminal.end(`threw: ${textOf(error)}`),
    exit: (code: number) => terminal.end(`exited with code ${code}`),
    close: () => terminal.end("closed its port"),
  });
  seat.expect();
  seat.attach({ post: (data, transfer) => far.postMessage(data, transfer as Transferable[] | undefined) });
  if ("threadId" in far && far.threadId === -1) terminal.end("has already exited");
  return { stop: undoAll(release, unsubscribe), hint: () => `Check that it calls bus.connect(${counterpart})` };
}

/** Reaches a `worker_threads` worker, which connects with `toParentThread()`. Closing the link does not end it. */
export function toThread(worker: Worker): Transport {
  if (typeof worker?.postMessage !== "function" || typeof worker.on !== "function") {
    throw new TypeError("toThread() takes a Worker from node:worker_threads.");
  }
  return transportOf({
    label: "the thread",
    custom: !sharesNodesRealm(),
    start: (terminal) => seatThread(worker, terminal, "toParentThread()"),
  });
}

/** Reaches, from inside a `worker_threads` worker, the thread that made it. */
export function toParentThread(): Transport {
  const port = parentPort;
  if (!port) throw new TypeError("toParentThread() works in a worker thread. In the main one, use toThread(worker).");
  return transportOf({
    label: "the parent thread",
    custom: !sharesNodesRealm(),
    start: (terminal) => seatThread(port, terminal, "toThread(worker)"),
  });
}
