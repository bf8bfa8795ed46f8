// The core of the behaviour suite, over connections that mix two releases.
import { replaceConnections } from "../behaviour/rig/index.js";
import { toPort } from "postbus";
import type { Connection } from "../behaviour/rig/connection.js";
import { startThread } from "../behaviour/rig/node-connections.js";
import { eventually, expect } from "../harness/index.js";

type Release = typeof import("postbus") & typeof import("postbus/node");

export async function coreSuiteOver(connections: Connection[]): Promise<void> {
  replaceConnections(connections);
  await import("../behaviour/requests.anywhere.js");
  await import("../behaviour/streams.anywhere.js");
  await import("../behaviour/events.anywhere.js");
  await import("../behaviour/failures.anywhere.js");
  await import("../behaviour/cancelling.anywhere.js");
  await import("../behaviour/transfer.anywhere.js");
  await import("../behaviour/order.anywhere.js");
  await import("./large-samples.js");
}

/** A port to a bus of the release `middle`, which relays to a thread that runs `built`. */
export function throughRelay(name: string, middle: Release, built?: string): Connection {
  async function launch() {
    const { thread, control, end } = await startThread("thread", built);
    return { control, end, dial: () => lineTo(thread) };
  }

  function lineTo(thread: Parameters<Release["toThread"]>[0]) {
    const errors: string[] = [];
    const relay = middle.createBus({ name: "relay", onError: (error) => void errors.push(String(error)) });
    const { port1, port2 } = new MessageChannel();
    relay.connect(middle.toThread(thread));
    relay.connect(middle.toPort(port2));
    relay.onPeer((peer, event) => void (peer.name === "near" && event === "left" && relay.close()));
    return {
      transport: toPort(port1),
      reached: (bus: { peers: readonly { name: string }[] }) =>
        eventually(() => expect(bus.peers.map((peer) => peer.name)).toContain("far")),
      leaks: () => errors,
      end: () => relay.close(),
    };
  }

  return { name, guarded: false, text: false, launch };
}
