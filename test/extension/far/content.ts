// A test cannot see a content script's globals, so it asks through the window. This side lists more than it is allowed.
import { type BusError, createBus } from "postbus";
import { toBackground } from "postbus/extension";
import * as m from "../../lifecycle/messages.js";
import { everything } from "./lists.js";

const pings: string[] = [];
const bus = createBus({ name: "content script", routeTimeout: 1 });
const link = bus.connect(toBackground(), { allow: everything });
bus.on(m.Ping, ({ text }) => pings.push(text));

let outcome: Promise<unknown>;
const describe = ({ code, message }: BusError) => ({ code, message });
const actions = {
  who: async () => ({ ...(await bus.request(new m.Who())) }),
  journal: () => bus.request(new m.ReadJournal()),
  hang: () => new Promise((onProgress) => void (outcome = bus.request(new m.Hang(), { onProgress }))),
  outcome: () => outcome,
  pings: async () => pings,
  state: async () => link.state,
};
export type Action = keyof typeof actions;

addEventListener("message", ({ data, ports: [port] }) => {
  const answer = actions[data as Action]?.();
  outcome?.catch(() => {});
  void answer?.catch(describe).then((value) => port!.postMessage(value));
});
document.documentElement.dataset.contentScript = "ready";
