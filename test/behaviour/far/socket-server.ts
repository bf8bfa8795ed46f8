import { controlPort, start } from "./stage.js";
import { createServer } from "node:net";
import { parentPort, type TransferListItem, workerData } from "node:worker_threads";
import { toSocket } from "postbus/node";

const control = controlPort();
createServer((socket) => start(() => toSocket(socket), { guarded: true, text: true })).listen(workerData, () =>
  parentPort?.postMessage({ control }, [control as unknown as TransferListItem]),
);
