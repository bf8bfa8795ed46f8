// A mock peer on a simulated channel.
import { toPort, type Bus, type ConnectOptions } from "postbus";
import { route, type Raw } from "../trust/mock.js";
import type { Net } from "./net.js";

export function rawPeer(net: Net, bus: Bus, options: ConnectOptions, json = false, native = true) {
  const [near, far] = net.channel();
  const link = bus.connect(toPort(near.port(native), { json }), options);
  const post = (packet: Raw) => far.post(json ? JSON.stringify({ postbus: 1, ...packet }) : { postbus: 1, ...packet });
  function greet(hello: Raw, offer: Raw = {}): void {
    const ack = near.packets[0]!.nonce;
    post({ kind: "hello", versions: [1], features: ["batch", "packed"], name: "mock", ack, ...hello });
    post({ kind: "routes", routes: [route(hello.id, offer)], gone: [] });
  }
  return { link, post, greet, postAsIs: (data: unknown) => far.post(data), received: () => near.packets };
}

export function wire(net: Net, near: Bus, far: Bus, options?: ConnectOptions, farOptions?: ConnectOptions) {
  const ends = net.channel();
  far.connect(toPort(ends[1].port(true)), farOptions);
  return { link: near.connect(toPort(ends[0].port(true)), options), ends };
}
