// Its start-up fails. With `recovers` in its query, it connects all the same.
import { toOwner } from "postbus";
import { farBus, query } from "./bus.js";

const bus = farBus("worker");
const connect = (): unknown => bus.connect(toOwner());
addEventListener("unhandledrejection", () => {
  setTimeout(() => (query.has("recovers") ? connect() : postMessage("rejected")));
});
void Promise.reject(new RangeError("No database")).then(connect);
