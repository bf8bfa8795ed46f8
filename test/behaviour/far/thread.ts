import { controlPort } from "./stage.js";
import { parentPort, type TransferListItem } from "node:worker_threads";
import { toParentThread } from "postbus/node";

const control = controlPort(toParentThread);
parentPort?.postMessage({ control }, [control as unknown as TransferListItem]);
