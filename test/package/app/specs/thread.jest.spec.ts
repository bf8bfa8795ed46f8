import { Worker } from "node:worker_threads";
import { toThread } from "postbus/node";
import { converse } from "./conversation.js";
import { afterAll } from "./runner.js";

const worker = new Worker(require.resolve("./thread.js"));
afterAll(() => worker.terminate());

converse((bus) => {
  bus.connect(toThread(worker));
  return () => {};
});
