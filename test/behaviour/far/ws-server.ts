import { obey, start } from "./stage.js";
import type { AddressInfo } from "node:net";
import { parentPort } from "node:worker_threads";
import { toWebSocket } from "postbus";
import { WebSocketServer } from "ws";

const server: WebSocketServer = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () =>
  parentPort?.postMessage((server.address() as AddressInfo).port),
);

server.on("connection", (socket, { url }) => {
  if (url === "/bus") start(() => toWebSocket(socket), { guarded: true, text: true });
  else socket.on("message", (data: Buffer) => socket.send(JSON.stringify(obey(JSON.parse(data.toString())))));
});
