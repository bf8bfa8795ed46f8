// Uses every Node transport, closes its buses and servers, and does nothing else to end.
import { once } from "node:events";
import { connect, createServer, type AddressInfo } from "node:net";
import { isMainThread, Worker } from "node:worker_threads";
import { createBus, toWebSocket } from "postbus";
import { toParentThread, toSocket, toThread } from "postbus/node";
import { WebSocket, WebSocketServer } from "ws";
import { Echo, Stopped, Text } from "./messages.js";

// Any timer that is left would keep the program for longer than its test waits.
const patient = { connectTimeout: 600_000, routeTimeout: 600_000 };
const bus = createBus({ name: "program", ...patient });

if (isMainThread) {
  const far = createBus({ name: "server", ...patient });
  far.handle(Echo);
  const [incoming, outgoing] = [{ allow: { incoming: [Echo] } }, { allow: { outgoing: [Echo] } }];
  const tcp = createServer((socket) => far.connect(toSocket(socket), incoming)).listen(0, "127.0.0.1");
  const web = new WebSocketServer({ port: 0, host: "127.0.0.1" });
  web.on("connection", (socket) => far.connect(toWebSocket(socket), incoming));
  await Promise.all([once(tcp, "listening"), once(web, "listening")]);
  const portOf = (server: { address(): unknown }) => (server.address() as AddressInfo).port;

  const links = {
    thread: bus.connect(toThread(new Worker(new URL(import.meta.url)))),
    socket: bus.connect(toSocket(connect(portOf(tcp), "127.0.0.1")), outgoing),
    websocket: bus.connect(toWebSocket(new WebSocket(`ws://127.0.0.1:${portOf(web)}`)), outgoing),
  };
  for (const [text, to] of Object.entries(links)) {
    console.log((await bus.request(new Echo({ text }), { to, timeout: 600_000 })).text);
  }
  const unanswered = bus.request(new Text({ text: "" })).catch(({ code }) => console.log(code));
  bus.publish(new Stopped());
  for (const each of [bus, far, tcp, web]) each.close();
  await unanswered;
} else {
  bus.handle(Echo);
  bus.on(Stopped, () => bus.close());
  bus.connect(toParentThread());
}
