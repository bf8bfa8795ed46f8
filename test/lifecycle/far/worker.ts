// Runs as a dedicated or a shared worker, classic or module.
import { toOwner, toPort, type Link } from "postbus";
import { Ping } from "../messages.js";
import { farBus, obey, query } from "./bus.js";

const bus = farBus("worker");
const connect = (): Link => obey(bus, () => bus.connect(toOwner()));
if (query.has("throwFirst")) {
  addEventListener("message", ({ data }) => data === "connect" && connect());
  throw new Error("An early error");
}
connect();
addEventListener("message", ({ data, ports }) => data === "port" && bus.connect(toPort(ports[0]!)));
if (query.has("greet")) bus.publish(new Ping({ text: "hello" }));

// A pool hides its workers, so each shows that it lives by holding a lock.
if (query.has("lock"))
  void navigator.locks.request(query.get("lock")!, { mode: "shared" }, () => new Promise(() => {}));
