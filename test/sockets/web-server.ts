import type { AddressInfo } from "node:net";
import { parentPort } from "node:worker_threads";
import { createBus, toWebSocket } from "postbus";
import { WebSocketServer } from "ws";
import { signIn, SignIn, Stopped, Tick, Ticks } from "./messages.js";

const server = new WebSocketServer({ port: 0, host: "127.0.0.1" });
server.on("listening", () => parentPort!.postMessage((server.address() as AddressInfo).port));
server.on("connection", (socket) => {
  const bus = createBus({ name: "server" });
  bus.handle(SignIn, signIn);
  bus.handle(Ticks, function* () {
    try {
      for (let count = 0n; ; count++) yield new Tick({ at: new Date(Number(count)), count });
    } finally {
      bus.publish(new Stopped());
    }
  });
  bus.connect(toWebSocket(socket), { allow: { incoming: [SignIn, Ticks], outgoing: [Stopped] } });
  socket.on("close", () => bus.close());
});
