// The socket is the test's own, because a real one would need half a gigabyte of hellos to fill it.
import { toWebSocket } from "postbus";
import { expect, test } from "vitest";
import { busOf } from "./rig.js";

class UnreadSocket extends EventTarget {
  readyState = 1;
  bufferedAmount = 0;
  kinds: string[] = [];
  send = (text: string) => void this.kinds.push(JSON.parse(text).kind);
  close = () => void (this.readyState = 3);

  greet(nonce: string) {
    const hello = { postbus: 1, kind: "hello", versions: [1], features: [], id: "raw", name: "raw", nonce };
    this.dispatchEvent(new MessageEvent("message", { data: JSON.stringify(hello) }));
  }
}

test("a peer that says hello again and again, and never reads the answers, loses its link", () => {
  const { bus, errors } = busOf("server");
  const socket = new UnreadSocket();
  const link = bus.connect(toWebSocket(socket), { allow: {} });

  socket.bufferedAmount = 2 ** 29 - 1;
  socket.greet("first");
  expect([link.state, socket.kinds]).toEqual(["connecting", ["hello", "hello"]]);

  socket.bufferedAmount++;
  socket.greet("second");
  expect([link.state, socket.kinds]).toEqual(["closed", ["hello", "hello", "bye"]]);
  expect(socket.readyState).toBe(3);
  expect(errors).toMatchObject([{ code: "overloaded" }]);
});
