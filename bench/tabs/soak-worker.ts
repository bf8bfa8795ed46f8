// Tells the ledger of each job before it answers, and whether the last worker was still there when this one started.
import { createBus, toOwner } from "postbus";
import { Done, Job } from "./messages.js";

const ledger = new BroadcastChannel("ledger");
const instance = crypto.randomUUID();
void navigator.locks.request("the database", { ifAvailable: true }, (lock) => {
  ledger.postMessage({ overlaps: !lock });
  return new Promise(() => {});
});

const bus = createBus({ name: "worker", onError: (error) => ledger.postMessage({ fault: String(error) }) });
bus.handle(Job, ({ life, number }) => {
  ledger.postMessage({ life, number });
  return new Done({ worker: instance });
});
bus.connect(toOwner());
