import { isUtf8, type Buffer } from "node:buffer";
import type { Duplex } from "node:stream";
import { BusError, textOf } from "../../errors.js";
import { DEFAULT_BYTES } from "../../limits.js";
import { singlePeerJson } from "../../wire/text.js";
import { transportOf, type Running, type Terminal, type Transport } from "../../wire/transport.js";
import { checkBacklog } from "../backlog.js";
import { claim, undoAll } from "../listen.js";
import { FrameWriter } from "./frame-writer.js";
import { frame, FrameReader } from "./frames.js";
import { subscribe } from "./subscribe.js";

/**
 * Reaches the far end of a Unix or TCP socket, with length-prefixed JSON. The link is guarded, and it and the socket
 * close together.
 */
export function toSocket(socket: Duplex): Transport {
  if (typeof socket?.write !== "function" || typeof socket.on !== "function") {
    throw new TypeError("toSocket() takes a socket from node:net or node:tls. For a WebSocket, use toWebSocket().");
  }
  if (socket.readableEncoding) throw new TypeError("toSocket() reads bytes. Do not call setEncoding() on its socket.");
  const format = singlePeerJson();

  function start(terminal: Terminal): Running {
    const release = claim(socket, terminal);
    const seat = terminal.addSeat((change) => change === "left" && terminal.end("closed its link"));
    const reader = new FrameReader(terminal.limits);
    const writer = new FrameWriter(socket);
    format.maxBytes = terminal.limits.bytes;
    // For a peer that announces no limit. Ours limits what comes in, so a low one says nothing.
    const sendLimits = { ...terminal.limits, bytes: Math.max(terminal.limits.bytes, DEFAULT_BYTES) };

    function read(chunk: Buffer): void {
      try {
        for (const body of reader.read(chunk)) {
          // Decoding would replace bad bytes, and so change a message in silence.
          if (!isUtf8(body)) throw new BusError("invalid", "A packet is not UTF-8. Encode its JSON text as UTF-8.");
          seat.receive(body.toString());
        }
      } catch (error) {
        terminal.end(
          "sent what cannot be read",
          error instanceof BusError ? error : new BusError("invalid", textOf(error)),
        );
      }
    }

    const unsubscribe = subscribe(socket, {
      data: read,
      drain: () => writer.drain(),
      end: () => terminal.end("was closed by its far end"),
      close: () => terminal.end("was closed"),
      error: (error: unknown) => terminal.end(`failed: ${textOf(error)}`),
    });
    // Small packets in both directions are the worst case for Nagle's algorithm.
    (socket as Duplex & { setNoDelay?(): void }).setNoDelay?.();
    socket.resume();
    seat.expect();
    if (!socket.writable) terminal.end("was already closed");
    else
      seat.attach({
        post: (text) => writer.write(frame(text as string, sendLimits)),
        checkRoom: (refusable) => checkBacklog(terminal, writer.backlog(), refusable),
      });
    return {
      stop: undoAll(release, unsubscribe, () => writer.close()),
      hint: () => "Check that its far end calls bus.connect(toSocket(socket))",
    };
  }

  return transportOf({ label: "the socket", guarded: true, text: format, start });
}
