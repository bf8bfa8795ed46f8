import { once } from "node:events";
import { connect, createServer, type AddressInfo } from "node:net";
import { Duplex } from "node:stream";
import { toWebSocket, type BusOptions, type Link } from "postbus";
import { toSocket } from "postbus/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket, WebSocketServer, type ServerOptions } from "ws";
import { nextTask } from "../harness/wait.js";
import { Echo, Text } from "./messages.js";
import { busOf, clientOf, startServer } from "./rig.js";

const CLIENT = { allow: { outgoing: [Echo, Text] } };
const MiB = 2 ** 20;

async function startWebServer(web: ServerOptions = {}, options: Partial<BusOptions> = {}): Promise<string> {
  const { bus } = busOf("server", options);
  bus.handle(Echo);
  const server = new WebSocketServer({ port: 0, host: "127.0.0.1", ...web });
  server.on("connection", (socket) => bus.connect(toWebSocket(socket), { allow: { incoming: [Echo] } }));
  onTestFinished(() => server.close());
  await once(server, "listening");
  return `ws://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Unlike `once`, it does not listen for errors. One that nobody hears fails the run. */
const closing = (socket: { once(type: "close", listener: () => void): unknown }) =>
  new Promise<void>((resolve) => socket.once("close", resolve));

describe("nothing is uncaught", () => {
  const ENDINGS: Record<string, (socket: WebSocket, link: Link) => void> = {
    "closed, and then its link": (socket, link) => (socket.close(), link.close()),
    "terminated, and then its link closed": (socket, link) => (socket.terminate(), link.close()),
    "closed by its link": (_, link) => link.close(),
  };
  for (const [ending, end] of Object.entries(ENDINGS)) {
    test.each(["connecting", "open"])(`when a ws socket that is %s is ${ending}`, async (state) => {
      const socket = new WebSocket(await startWebServer());
      const link = busOf("client").bus.connect(toWebSocket(socket), CLIENT);
      if (state === "open") await link.ready;
      end(socket, link);
      await closing(socket);
      expect(socket.listenerCount("error")).toBe(0);
    });
  }

  test("when a socket is destroyed with an error, and then its link closed", async () => {
    const { socket, link } = clientOf((await startServer()).path);
    await link.ready;
    socket.destroy(new Error("A late error"));
    link.close();
    await closing(socket);
    expect(link.state).toBe("closed");
  });
});

test("a large event that was published just before closing reaches a slow reader, which also writes", async () => {
  const reader = busOf("reader").bus;
  const heard = new Promise<Text>((resolve) => reader.on(Text, resolve));
  const server = createServer((socket) => {
    // 4 MiB a second.
    async function* slowly() {
      for await (const chunk of socket) {
        yield chunk;
        await nextTask((chunk.length / (4 * MiB)) * 1000);
        // The bus ignores what is not a packet.
        socket.write(Buffer.of(0, 0, 0, 1, 0x30));
      }
    }
    const slow = new Duplex({ read() {}, write: (chunk, _, done) => void socket.write(chunk, () => done()) });
    reader.connect(toSocket(slow), { allow: { incoming: [Text] } });
    void (async () => {
      for await (const chunk of slowly()) slow.push(chunk);
    })().catch(() => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());

  const { bus } = busOf("writer");
  const link = bus.connect(toSocket(connect((server.address() as AddressInfo).port, "127.0.0.1")), CLIENT);
  await link.ready;
  bus.publish(new Text({ text: "x".repeat(32 * MiB) }));
  link.close();
  expect((await heard).text).toHaveLength(32 * MiB);
});

describe("a message that is too large for its receiver fails alone", () => {
  async function expectAlone({ bus }: ReturnType<typeof busOf>, text: string, limit: number): Promise<void> {
    const outcomes = await Promise.allSettled(["before", text, "after"].map((text) => bus.request(new Echo({ text }))));
    expect(outcomes).toMatchObject([
      { value: { text: "before" } },
      { reason: { code: "too-large", message: expect.stringContaining(`${limit} bytes`) } },
      { value: { text: "after" } },
    ]);
  }

  test.each([
    ["the defaults", {}, 101 * MiB, 64 * MiB],
    ["a low maxPayload", { maxPayload: 5000 }, 6000, 5000],
  ])("at a ws server with %s", async (_, web, length, limit) => {
    const client = busOf("client");
    client.bus.connect(toWebSocket(new WebSocket(await startWebServer(web))), CLIENT);
    await expectAlone(client, "x".repeat(length), limit);
  });

  test("as a reply to a ws client", async () => {
    const client = busOf("client");
    client.bus.connect(toWebSocket(new WebSocket(await startWebServer(), { maxPayload: 5000 })), CLIENT);
    await expectAlone(client, "x".repeat(6000), 5000);
  });

  test("at a socket, counted in bytes of UTF-8", async () => {
    const client = clientOf((await startServer({ limits: { bytes: 10_000 } })).path);
    for (const text of ["é".repeat(5000), "€".repeat(3400), "😀".repeat(2500)]) await expectAlone(client, text, 10_000);
    for (const text of ["é".repeat(4900), "€".repeat(3300), "😀".repeat(2450)]) {
      expect(await client.bus.request(new Echo({ text }))).toMatchObject({ text });
    }
  });
});
