// Runs in Node. HTTP answers after `?delay` milliseconds; each WebSocket gets a bus, which `Do` cuts off without a word.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { parentPort } from "node:worker_threads";
import { createBus, toWebSocket } from "postbus";
import { WebSocketServer } from "ws";
import { AskPage, Count, Do, Hang, Tick } from "../messages.js";

const server = createServer((request, response) => {
  const delay = Number(new URL(request.url!, "http://localhost").searchParams.get("delay"));
  setTimeout(() => response.writeHead(200, { "access-control-allow-origin": "*" }).end(), delay);
});

new WebSocketServer({ server }).on("connection", (socket) => {
  const bus = createBus({ name: "server" });
  bus.handle(Hang, (_, { progress }) => new Promise<void>(() => progress(0)));
  bus.handle(Count, function* () {
    for (let count = 0; ; count++) yield new Tick({ count });
  });
  bus.handle(Do, ({ action }) => (action === "close" ? socket.terminate() : bus.request(new AskPage())));
  bus.connect(toWebSocket(socket), { allow: { incoming: [Hang, Count, Do], outgoing: [AskPage] } });
});

server.listen(0, "127.0.0.1", () => parentPort!.postMessage((server.address() as AddressInfo).port));
