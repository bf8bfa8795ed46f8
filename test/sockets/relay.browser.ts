import { createBus, toFrame, toWebSocket, toWorker, type Bus } from "postbus";
import { expect, onTestFinished, origins, pageUrl, startInNode, test } from "../harness/index.js";
import { Echo, EXPIRES, SignIn, Stopped, Ticks } from "./messages.js";

const behind = new URL("./behind-page.ts", import.meta.url);

async function expectServerBehindPage(connect: (bus: Bus) => void) {
  const server = `ws://127.0.0.1:${String(await startInNode(new URL("./web-server.ts", import.meta.url)))}`;
  const bus = createBus({ name: "page" });
  onTestFinished(() => bus.close());
  const stopped = new Promise((resolve) => bus.on(Stopped, (_, { sender }) => resolve(sender.origin)));
  bus.connect(toWebSocket(new WebSocket(server)), { allow: { outgoing: [SignIn, Ticks], incoming: [Stopped] } });
  connect(bus);

  expect(JSON.parse((await bus.request(new Echo({ text: "" }))).text)).toEqual({
    expires: EXPIRES.toISOString(),
    denied: "Wrong password",
    ticks: Array.from({ length: 100 }, (_, count) => [count, "bigint"]),
  });
  expect(await stopped).toBe(server);
}

test("a cross-site widget reaches a Node server through its host, with failures, streams and cancelling", () =>
  expectServerBehindPage((bus) => {
    const iframe = document.createElement("iframe");
    iframe.src = pageUrl(behind, { origin: origins.other });
    document.body.append(iframe);
    onTestFinished(() => iframe.remove());
    bus.connect(toFrame(iframe, { origin: origins.other }), { allow: { incoming: [SignIn, Ticks], outgoing: [Echo] } });
  }));

test("a worker gets real dates and bigints from a socket that the page holds", () =>
  expectServerBehindPage((bus) => {
    const worker = new Worker(behind, { type: "module" });
    onTestFinished(() => worker.terminate());
    bus.connect(toWorker(worker));
  }));
