// A tab that links itself to the group that its URL names, with a worker if the URL has one.
import { toLeader, toTabs } from "postbus";
import { farBus, obey, query } from "../../lifecycle/far/bus.js";
import * as m from "../../lifecycle/messages.js";

const group = query.get("group")!;
const worker = query.get("worker");
const bus = farBus("tab");
const link = obey(bus, () =>
  bus.connect(worker ? toLeader(group, () => new Worker(worker, { type: "module" })) : toTabs(group)),
);
Object.assign(globalThis, { bus, link, m });
