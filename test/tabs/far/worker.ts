// The worker that the tabs share. It says when it starts, and that it is still running for as long as it spins.
import { Message, toOwner } from "postbus";
import { farBus, obey, query } from "../../lifecycle/far/bus.js";

const log = new BroadcastChannel(`log ${query.get("group")}`);
const instance = Math.random();
log.postMessage({ instance, at: Date.now() });

function spin(): never {
  for (let last = 0; ;) if (Date.now() > last + 20) log.postMessage({ instance, at: (last = Date.now()) });
}

if (query.has("spinFirst")) spin();
if (query.has("late")) await new Promise((resolve) => setTimeout(resolve, 100));

const bus = farBus("worker");
obey(bus, () => bus.connect(toOwner()));
bus.handle(class extends Message("Churn") {}, (_, { progress }) => {
  progress(0);
  spin();
});
