// Registers the worker that its URL names, for itself alone, and connects without waiting for that.
import { createBus, toPort, toServiceWorker } from "postbus";
import { query } from "../../lifecycle/far/bus.js";
import * as m from "../../lifecycle/messages.js";

const errors: string[] = [];
const pings: string[] = [];
const bus = createBus({ name: query.get("name") ?? "page", onError: (error) => errors.push(String(error)) });
bus.on(m.Ping, ({ text }) => pings.push(text));
bus.connect(toServiceWorker());
void navigator.serviceWorker.register(query.get("worker")!, { scope: location.href.replace(/&name=.*/, "") });

const behind = createBus({ name: "behind" });
const { port1, port2 } = new MessageChannel();
bus.connect(toPort(port1));
behind.connect(toPort(port2));
Object.assign(globalThis, { bus, behind, m, errors, pings });
