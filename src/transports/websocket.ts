import { singlePeerJson } from "../wire/text.js";
import { transportOf, type Running, type Terminal, type Transport } from "../wire/transport.js";
import { checkBacklog } from "./backlog.js";
import { claim, listen, undoAll, type Listenable } from "./listen.js";
import { provideStandIns } from "./stand-ins.js";

provideStandIns();

/** A browser's `WebSocket`, or one from the `ws` package. */
export interface WebSocketLike {
  /** The socket may be connecting or open when the link is made. */
  readonly readyState: number;
  /** Read to notice a peer that has stopped reading. */
  readonly bufferedAmount: number;
  /** Its origin is the stamp on what comes in. Without it the stamp is `"null"`. */
  readonly url?: string;
  /** Sends one packet. */
  send(text: string): void;
  /** Called when the link closes. */
  close(): void;
  /** For `"open"`, `"message"`, `"error"` and `"close"` events. */
  addEventListener(type: never, listener: never): void;
  /** Called when the link closes. */
  removeEventListener(type: never, listener: never): void;
}

const CONNECTING = 0;
const OPEN = 1;
const CLOSED = 3;

/** React Native's `URL` is missing, or throws for `origin`. */
function originOf(url: string): string | undefined {
  try {
    return new URL(url).origin;
  } catch {
    return /^\w+:\/\/[^/?#@]+(?=[/?#]|$)/.exec(url)?.[0];
  }
}

/** `ws` closes a socket at a message past its `maxPayload`, which it shows only in this private field. */
function maxPayloadOf(socket: object): number {
  return (socket as { _receiver?: { _maxPayload?: number } })._receiver?._maxPayload || Infinity;
}

/** Reaches the far end of a WebSocket, with JSON text. The link is guarded, and it and the socket close together. */
export function toWebSocket(socket: WebSocketLike): Transport {
  if (typeof socket?.send !== "function" || typeof socket.addEventListener !== "function") {
    throw new TypeError("toWebSocket() takes a WebSocket: the browser's, or one from the ws package.");
  }
  const format = singlePeerJson();

  function start(terminal: Terminal): Running {
    const events = socket as unknown as Listenable;
    const release = claim(socket, terminal);
    const seat = terminal.addSeat((change) => change === "left" && terminal.end("closed its link"));
    function attach(): void {
      format.maxBytes = Math.min(terminal.limits.bytes, maxPayloadOf(socket));
      seat.attach({
        post: (text) => socket.send(text as string),
        // A server's end of a socket has no URL, and a client's Origin header is only its word.
        origin: socket.url ? originOf(socket.url) : undefined,
        checkRoom: (refusable) => checkBacklog(terminal, { packets: 0, bytes: socket.bufferedAmount || 0 }, refusable),
      });
    }
    const unlisten = listen(events, {
      open: attach,
      message: ({ data }: MessageEvent) => seat.receive(data),
      error: ({ message }: Partial<ErrorEvent>) => terminal.end(`failed: ${message ?? "check its URL and its server"}`),
      close: ({ code }: CloseEvent) => terminal.end(`was closed, with code ${code}`),
    });
    seat.expect();
    if (socket.readyState === OPEN) attach();
    else if (socket.readyState !== CONNECTING) terminal.end("was already closed");

    function close(): void {
      // A socket from `ws` throws an error event that nobody listens to, and may raise one until it has closed.
      if ("once" in socket && socket.readyState !== CLOSED) {
        const undo = listen(events, { error: () => {}, close: () => undo() });
      }
      if (socket.readyState <= OPEN) socket.close();
    }

    return {
      stop: undoAll(release, unlisten, close),
      hint: () => "Check that its far end calls bus.connect(toWebSocket(socket))",
    };
  }

  return transportOf({ label: "the WebSocket", guarded: true, text: format, start });
}
