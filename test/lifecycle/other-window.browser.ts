// A worker that another window made delivers that window's objects, as in a micro-frontend's sandbox.
import { toWorker } from "postbus";
import { expect, onTestFinished, test } from "../harness/index.js";
import { openBus, workerUrl } from "./contexts.js";
import { Cart, Line } from "./messages.js";

const cartOf = (length: number) => {
  const lines = Array.from({ length }, (_, count) => new Line({ item: `item ${count}`, count }));
  return new Cart({ owner: { name: "ada", tags: [] }, lines, prices: new Map(), coupons: new Set(), byShelf: {} });
};

for (const allow of [undefined, "all"] as const) {
  test(`another window's worker answers messages of any size${allow ? ", on a guarded link" : ""}`, async () => {
    const iframe = document.body.appendChild(document.createElement("iframe"));
    const worker = new (iframe.contentWindow as unknown as typeof globalThis).Worker(workerUrl(), { type: "module" });
    const bus = openBus();
    onTestFinished(() => (worker.terminate(), iframe.remove()));
    bus.connect(toWorker(worker), { allow });
    for (const cart of [1, 20, 500].map(cartOf)) expect((await bus.request(cart)).lines).toEqual(cart.lines);
  });
}
