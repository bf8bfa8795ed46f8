import { leaks, watch } from "./rig/leaks.js";
import { eventually, expect, test } from "../harness/index.js";

test("the leak check sees a timer until it is cleared or has fired", async () => {
  watch();
  const interval = setInterval(() => {}, 1234);
  await new Promise((resolve) => setTimeout(resolve));
  expect(leaks()).toEqual([expect.stringContaining("a timer of 1234 ms")]);
  clearInterval(interval);
  expect(leaks()).toEqual([]);
});

test("the leak check sees a listener until it is removed, spent or aborted", () => {
  watch();
  const target = new EventTarget();
  const controller = new AbortController();
  const listener = () => {};
  target.addEventListener("removed", listener);
  target.addEventListener("spent", listener, { once: true });
  target.addEventListener("aborted", listener, { signal: controller.signal });
  expect(leaks().filter((leak) => leak.includes("on EventTarget"))).toHaveLength(3);
  target.removeEventListener("removed", listener);
  target.dispatchEvent(new Event("spent"));
  controller.abort();
  expect(leaks()).toEqual([]);
});

test("the leak check sees a channel until each end that was started is closed", () => {
  watch();
  const { port1, port2 } = new MessageChannel();
  expect(leaks()).toEqual([expect.stringContaining("an open channel")]);
  port2.start();
  port1.close();
  expect(leaks()).toEqual([expect.stringContaining("an open port")]);
  port2.close();
  expect(leaks()).toEqual([]);
});

test("the leak check sees a BroadcastChannel until it is closed", () => {
  watch();
  const channel = new BroadcastChannel("leak check");
  expect(leaks()).toContainEqual(expect.stringContaining("an open BroadcastChannel"));
  channel.close();
  expect(leaks()).not.toContainEqual(expect.stringContaining("an open BroadcastChannel"));
});

test(
  "the leak check sees a Web Lock until it is released",
  { skip: { node: "Node 20 has no Web Locks" } },
  async () => {
    watch();
    await navigator.locks.request("leak check", () => expect(leaks()).toEqual([expect.stringContaining("a Web Lock")]));
    await eventually(() => expect(leaks()).toEqual([]));
  },
);
