import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createBus, type BusError, type BusOptions, type Link } from "postbus";
import { toSocket } from "postbus/node";
import { onTestFinished } from "vitest";
import { Echo, signIn, SignIn, Text } from "./messages.js";

export function busOf(name: string, options: Partial<BusOptions> = {}) {
  const errors: BusError[] = [];
  const bus = createBus({ name, onError: (error) => errors.push(error as BusError), ...options });
  onTestFinished(() => bus.close());
  return { bus, errors };
}

/** A bus that serves a Unix socket. */
export async function startServer(options: Partial<BusOptions> = {}) {
  const directory = mkdtempSync(join(tmpdir(), "postbus-"));
  const path = join(directory, "socket");
  const { bus, errors } = busOf("server", options);
  const clients: { socket: Socket; link: Link }[] = [];
  bus.handle(SignIn, signIn);
  bus.handle(Echo);
  const server = createServer((socket) => {
    const link = bus.connect(toSocket(socket), { allow: { incoming: [SignIn, Echo], outgoing: [Text] } });
    clients.push({ socket, link });
  });
  await once(server.listen(path), "listening");
  onTestFinished(() => {
    server.close();
    rmSync(directory, { recursive: true });
  });
  return { bus, errors, path, clients };
}

export function clientOf(path: string) {
  const { bus, errors } = busOf("client");
  const socket = connect(path);
  const link = bus.connect(toSocket(socket), { allow: { outgoing: [SignIn, Echo], incoming: [Text] } });
  return { bus, errors, socket, link };
}

export function framed(body: string | Buffer) {
  const prefix = Buffer.alloc(4);
  prefix.writeUInt32BE(Buffer.byteLength(body));
  return Buffer.concat([prefix, Buffer.from(body)]);
}

export function packet(kind: string, fields: object) {
  return framed(JSON.stringify({ postbus: 1, kind, ...fields }));
}

/** A client that has shaken hands, and then writes whatever bytes a test likes. */
export async function rawClientOf(path: string) {
  const socket = connect(path).on("error", () => {});
  onTestFinished(() => void socket.destroy());
  const packets: any[] = [];
  let unread = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 4 && unread.length >= 4 + unread.readUInt32BE()) {
      const end = 4 + unread.readUInt32BE();
      packets.push(JSON.parse(unread.subarray(4, end).toString()));
      unread = unread.subarray(end);
    }
    socket.emit("packets");
  });
  async function waitFor(wanted: (packet: any) => boolean) {
    while (!packets.some(wanted)) await once(socket, "packets");
    return packets.find(wanted);
  }

  const { nonce } = await waitFor(({ kind }) => kind === "hello");
  socket.write(packet("hello", { versions: [1], features: [], id: "raw", name: "raw", nonce: "n", ack: nonce }));
  socket.write(packet("routes", { routes: [{ id: "raw", path: ["raw"], handles: [], hears: ["Text"] }], gone: [] }));
  await waitFor(({ kind }) => kind === "routes");
  return { socket, packets, waitFor };
}
