// Runs the snippets of docs/servers.md as they stand there.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { toPort } from "postbus";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { scratch } from "../harness/scratch.js";
import { snippetsOf } from "../package/snippets.js";
import { EXPIRES } from "./messages.js";
import { busOf } from "./rig.js";

const directory = scratch("recipes");
afterAll(directory.remove);
for (const { file, code } of snippetsOf("docs/servers.md")) writeFileSync(join(directory.path, file), code);
const load = (file: string) => import(join(directory.path, file));
const { Denied, Session, SignIn } = await load("messages.ts");

function signInBus() {
  const { bus } = busOf("server");
  bus.handle(SignIn, (({ name, password }: { name: string; password: string }) => {
    if (password === "crash") throw new Error("secret");
    if (password !== "x") throw new Denied({ message: "Wrong password" });
    return new Session({ user: name, expires: EXPIRES });
  }) as never);
  return bus;
}

async function webSocketServer() {
  const server = new WebSocketServer({ port: 0, host: "127.0.0.1" });
  onTestFinished(() => server.close());
  await once(server, "listening");
  return { server, url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

test("the HTTP endpoint answers, and tells bad input from failures", async () => {
  const { answer } = await load("endpoint.ts");
  const bus = signInBus();
  const server = createServer((request, response) => answer(bus, request, response));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => {
    log.mockRestore();
    server.close().closeAllConnections();
  });
  async function post(body: string) {
    const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, {
      method: "POST",
      body,
    });
    return [response.status, await response.json()];
  }
  const signIn = (name: string, password: string) => post(JSON.stringify({ SignIn: { name, password } }));

  expect(await signIn("ada", "x")).toEqual([200, { Session: { user: "ada", expires: EXPIRES.toISOString() } }]);
  expect(await signIn("ada", "y")).toEqual([403, { Denied: { message: "Wrong password" } }]);
  expect(await signIn("", "x")).toMatchObject([400, { issues: [{ path: ["name"] }] }]);
  expect(await post("{")).toMatchObject([400, { issues: [{ path: [] }] }]);
  expect((await signIn("a".repeat(200_000), "x"))[0]).toBe(413);
  expect(await signIn("ada", "crash")).toEqual([500, {}]);
  expect(log).toHaveBeenCalledOnce();
});

test("the reconnecting client is answered again after each loss of its socket", async () => {
  const [{ serve }, { stayConnected }] = await Promise.all([load("server.ts"), load("reconnect.ts")]);
  const { server, url } = await webSocketServer();
  serve(signInBus(), server);
  vi.stubGlobal("WebSocket", WebSocket);
  const { bus } = busOf("page", { routeTimeout: 30_000 });
  const stop = stayConnected(bus, url);
  onTestFinished(() => {
    stop();
    vi.unstubAllGlobals();
  });

  for (let round = 0; round < 3; round++) {
    expect(await bus.request(new SignIn({ name: "ada", password: "x" }))).toMatchObject({ expires: EXPIRES });
    const left = new Promise((resolve) => bus.onPeer((_, event) => resolve(event)));
    for (const socket of server.clients) socket.terminate();
    expect(await left).toBe("left");
  }
});

test("the binary port carries dates and failures, and reports its socket's end", async () => {
  const { binaryPort } = await load("binary.ts");
  const { server, url } = await webSocketServer();
  const serverBus = signInBus();
  server.on("connection", (socket) => serverBus.connect(toPort(binaryPort(socket)), { allow: { incoming: [SignIn] } }));
  const socket = new WebSocket(url);
  await once(socket, "open");
  const { bus } = busOf("client");
  const link = bus.connect(toPort(binaryPort(socket)), { allow: { outgoing: [SignIn] } });

  expect(await bus.request(new SignIn({ name: "ada", password: "x" }))).toMatchObject({ expires: EXPIRES });
  await expect(bus.request(new SignIn({ name: "ada", password: "" }))).rejects.toBeInstanceOf(Denied);
  const left = new Promise((resolve) => bus.onPeer(resolve));
  for (const client of server.clients) client.terminate();
  await left;
  expect(link.state).toBe("closed");
});
