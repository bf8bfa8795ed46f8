import { once } from "node:events";
import { connect, createServer, type AddressInfo } from "node:net";
import fc from "fast-check";
import { toSocket } from "postbus/node";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../harness/wait.js";
import { runs } from "../properties/runs.js";
import { Echo, Text } from "./messages.js";
import { busOf, clientOf, framed, packet, rawClientOf, startServer } from "./rig.js";

const echo = (id: number, text: string) => packet("request", { id, envelope: { Echo: { text } } });

test("a request that comes byte by byte, and several in one chunk, are all answered", async () => {
  const { path } = await startServer();
  const { socket, packets, waitFor } = await rawClientOf(path);
  for (const byte of echo(1, "é😀")) await new Promise((written) => socket.write(Buffer.of(byte), written));
  socket.write(Buffer.concat([echo(2, "b"), echo(3, "c")]));
  await waitFor(({ id }) => id === 3);
  expect(packets.filter(({ kind }) => kind === "reply").map(({ envelope }) => envelope.Text.text)).toEqual([
    "é😀",
    "b",
    "c",
  ]);
});

test("50 MB goes there and back", async () => {
  const { bus } = clientOf((await startServer()).path);
  const text = "0123456789".repeat(5e6);
  expect((await bus.request(new Echo({ text }))).text === text).toBe(true);
});

test("a length past the limit closes that link with the cause, and the server lives on", async () => {
  const server = await startServer({ limits: { bytes: 10_000 } });
  const other = clientOf(server.path);
  const { socket, waitFor } = await rawClientOf(server.path);

  socket.write(Buffer.of(0xff, 0xff, 0xff, 0xff));

  expect((await waitFor(({ kind }) => kind === "bye")).reason).toContain("limits.bytes (10000)");
  expect(server.errors).toMatchObject([{ code: "too-large" }]);
  await eventually(() => expect(socket.destroyed).toBe(true));
  expect(await other.bus.request(new Echo({ text: "still here" }))).toMatchObject({ text: "still here" });
});

test("a packet past the default limit is refused by its sender, and the link stays open", async () => {
  const { bus } = clientOf((await startServer()).path);
  await expect(bus.request(new Echo({ text: "x".repeat(2 ** 26) }))).rejects.toMatchObject({ code: "too-large" });
  expect(await bus.request(new Echo({ text: "small" }))).toMatchObject({ text: "small" });
});

test("a request that is not JSON fails alone", async () => {
  const { socket, waitFor } = await rawClientOf((await startServer()).path);
  socket.write(framed('{"postbus": 1, "kind": "request", "id": 7, "envelope": {"Echo": {"text": NaN}}}'));
  socket.write(echo(8, "next"));
  expect(await waitFor(({ id }) => id === 7)).toMatchObject({
    code: "invalid",
    message: expect.stringContaining("JSON"),
  });
  expect(await waitFor(({ id }) => id === 8)).toMatchObject({ kind: "reply" });
});

test("text in a legacy code page is refused, not read with replacement characters", async () => {
  const server = await startServer();
  const { socket, packets, waitFor } = await rawClientOf(server.path);
  socket.write(framed(Buffer.from('{"postbus":1,"kind":"request","id":1,"envelope":{"Echo":{"text":"é"}}}', "latin1")));
  expect((await waitFor(({ kind }) => kind === "bye")).reason).toContain("UTF-8");
  expect(packets.map(({ kind }) => kind)).not.toContain("reply");
});

test("nothing more is written while the peer does not read, and nothing is lost", async () => {
  const server = await startServer();
  const client = clientOf(server.path);
  const heard: number[] = [];
  client.bus.on(Text, ({ text }) => heard.push(Number.parseInt(text)));
  await client.bus.request(new Echo({ text: "" }));

  client.socket.pause();
  for (let count = 0; count < 500; count++) server.bus.publish(new Text({ text: String(count).padEnd(20_000) }));
  expect(server.clients[0]!.socket.writableLength).toBeLessThan(100_000);

  client.socket.resume();
  await eventually(() => expect(heard).toEqual([...Array(500).keys()]));
});

test("events for a peer that never reads are refused past limits.pending", async () => {
  const server = await startServer({ limits: { pending: 20 } });
  const { socket } = await rawClientOf(server.path);
  await server.clients[0]!.link.ready;
  socket.pause();
  for (let count = 0; count < 200; count++) server.bus.publish(new Text({ text: "x".repeat(100_000) }));
  expect(server.errors.length).toBeGreaterThan(150);
  expect(new Set(server.errors.map(({ code }) => code))).toEqual(new Set(["overloaded"]));
});

test("a peer that asks and never reads loses its link", { timeout: 240_000 }, async () => {
  const server = await startServer();
  const { socket } = await rawClientOf(server.path);
  const { link } = server.clients[0]!;
  socket.pause();
  const text = "x".repeat(2 ** 24);
  for (let id = 1; id <= 40 && link.state !== "closed"; id++) {
    await new Promise((written) => socket.write(echo(id, text), written));
  }
  await eventually(() => expect(link.state).toBe("closed"));
  expect(server.errors).toMatchObject([{ code: "overloaded" }]);
});

test("what was published just before closing still arrives", async () => {
  const server = await startServer();
  const client = clientOf(server.path);
  let heard = 0;
  client.bus.on(Text, () => heard++);
  await client.bus.request(new Echo({ text: "" }));
  for (let count = 0; count < 100; count++) server.bus.publish(new Text({ text: "x".repeat(100_000) }));
  server.bus.close();
  await once(client.socket, "close");
  expect(heard).toBe(100);
});

test("a socket that cannot connect fails its requests with the system's reason", async () => {
  const { bus } = clientOf(`${(await startServer()).path}-missing`);
  await expect(bus.request(new Echo({ text: "" }))).rejects.toMatchObject({
    code: "connect-failed",
    message: expect.stringContaining("ENOENT"),
  });
});

test("a TCP socket works too, and its end rejects what is under way", async () => {
  const { bus: serverBus } = busOf("server");
  const server = createServer((socket) => {
    serverBus.connect(toSocket(socket), { allow: { incoming: [Echo] } });
    serverBus.handle(Echo, (message) => (message.text ? message.respond() : new Promise(() => socket.destroy())));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { bus } = busOf("client");
  bus.connect(toSocket(connect((server.address() as AddressInfo).port, "127.0.0.1")), { allow: { outgoing: [Echo] } });

  expect(await bus.request(new Echo({ text: "over TCP" }))).toMatchObject({ text: "over TCP" });
  await expect(bus.request(new Echo({ text: "" }))).rejects.toMatchObject({ code: "disconnected" });
});

test("damaged bytes never stop the server or touch a prototype", async () => {
  const server = await startServer({ limits: { bytes: 10_000 } });
  const healthy = clientOf(server.path);
  const good = framed('{"postbus":1,"kind":"request","id":1,"envelope":{"Echo":{"text":"a","__proto__":{"bad":1}}}}');
  const damaged = fc.array(fc.tuple(fc.nat(good.length - 1), fc.nat(255)), { maxLength: 3 }).map((changes) => {
    const bytes = Buffer.from(good);
    for (const [at, byte] of changes) bytes[at] = byte;
    return bytes;
  });
  const noise = fc.uint8Array().map((bytes) => Buffer.from(bytes));
  const chunks = fc.array(fc.oneof(damaged, noise, noise.map(framed), fc.json().map(framed)), { minLength: 1 });

  const property = fc.asyncProperty(chunks, async (written) => {
    const { socket } = await rawClientOf(server.path);
    socket.end(Buffer.concat(written));
    await new Promise((closed) => socket.once("close", closed));
    expect(await healthy.bus.request(new Echo({ text: "alive" }))).toMatchObject({ text: "alive" });
    expect(server.errors.filter((error) => error.name !== "BusError")).toEqual([]);
    expect("bad" in {}).toBe(false);
  });
  await fc.assert(property, runs(100));
  await eventually(() => expect(server.bus.peers).toHaveLength(1));
});
