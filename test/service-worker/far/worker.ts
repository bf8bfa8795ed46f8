// Says "started" to its pages each time that it runs.
import { toClients } from "postbus";
import { farBus, obey } from "../../lifecycle/far/bus.js";
import { Ping, Theme } from "../../lifecycle/messages.js";

const scope = globalThis as unknown as { skipWaiting(): void };
const bus = farBus("service worker");
obey(bus, () => bus.connect(toClients()));
bus.publish(new Ping({ text: "started" }));
bus.publish(new Theme({ text: "of the service worker" }));
addEventListener("message", ({ data }) => data === "skip waiting" && scope.skipWaiting());
