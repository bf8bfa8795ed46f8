import { soon } from "../message/platform.js";
import { takeGuarded } from "../wire/guarded-tape.js";
import { singlePeerJson } from "../wire/text.js";
import { transportOf, type Running, type Terminal, type Transport } from "../wire/transport.js";
import { Pairing } from "./broadcast.js";
import type { Global } from "./global-types.js";
import { claim, listen, undoAll } from "./listen.js";
import { provideStandIns } from "./stand-ins.js";
import { sharesNodesRealm } from "./test-realm.js";

provideStandIns();

/** A `MessagePort`, or a channel of the app's own that looks like one. */
export interface PortLike {
  /** Sends a packet, which is a string with `json: true`. It may throw, which fails that one message. */
  postMessage(data: never, transfer: never): void;
  /** For `"message"` events, with the packet in `data`; and for `"messageerror"` and `"close"`, if it has them. */
  addEventListener(type: string, listener: (event: { data: unknown }) => void): void;
  /** Called when the link closes. */
  removeEventListener?(type: string, listener: (event: { data: unknown }) => void): void;
  /** Called when the link is made. */
  start?(): void;
  /** Called when the link closes. */
  close?(): void;
}

/** A port of `node:worker_threads`, whose types fit neither the DOM's nor `PortLike`. */
type NodePort = EventTarget & {
  postMessage(data: never, transfer: never): void;
  start(): void;
  close(): void;
  unref(): void;
};

/** The options of `toPort()`. */
export interface PortOptions {
  /** Sends each packet as JSON text. */
  json?: boolean;
}

/**
 * Reaches the far end of a `MessagePort`, or of anything with its `postMessage` and `message` events. The link is
 * guarded unless the port is a real one without `json`. Closing the link closes the port.
 */
export function toPort(port: Global<"MessagePort"> | NodePort | PortLike, options: PortOptions = {}): Transport {
  if (typeof port?.postMessage !== "function" || typeof port.addEventListener !== "function") {
    throw new TypeError("toPort() takes a MessagePort, or an object with postMessage and addEventListener.");
  }
  // A test's DOM may hide Node's `MessagePort` class, or have a dummy in its place.
  const isNodes = "hasRef" in port && "start" in port;
  const isReal = isNodes || (typeof MessagePort === "function" && port instanceof MessagePort);
  const custom = !isReal || (isNodes && !sharesNodesRealm());
  const isBroadcast = typeof BroadcastChannel === "function" && port instanceof BroadcastChannel;

  function start(terminal: Terminal): Running {
    const release = claim(port, terminal);
    const seat = terminal.addSeat((change) => change === "left" && terminal.end("closed its link"));
    // The app's own channel may deliver from inside `postMessage`; the bus expects to finish sending first.
    const run = (action: () => void): void => (isReal ? action() : soon(action));
    const post = (data: unknown, transfer?: unknown): void => port.postMessage(data as never, transfer as never);
    const pairing = isBroadcast ? new Pairing(terminal, post, (data) => seat.receive(data)) : undefined;
    const unlisten = listen(port as EventTarget, {
      message: ({ data }: MessageEvent) => run(() => (pairing ?? seat).receive(data)),
      messageerror: () => run(() => seat.receive(null)),
      close: () => run(() => terminal.end("was closed")),
    });
    port.start?.();
    seat.expect();
    seat.attach({
      post(data, transfer): void {
        pairing?.noteSent(data);
        post(data, transfer);
      },
    });
    return {
      stop: undoAll(
        release,
        unlisten,
        () => pairing?.stop(),
        () => port.close?.(),
      ),
      hint: () => "Check that its far end calls bus.connect(toPort(port)), with the same json option",
    };
  }

  const text = options.json ? singlePeerJson() : undefined;
  return transportOf({ label: "the port", guarded: !isReal || !!text, custom, text, takeGuarded, start });
}
