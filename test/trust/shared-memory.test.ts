import { expect, test } from "vitest";
import { Box, Echo } from "../bus/messages.js";
import { makeBus } from "../bus/rig.js";
import { Mock } from "./mock.js";

test.each([
  ["a SharedArrayBuffer", () => new SharedArrayBuffer(100_000)],
  ["one that its sender can grow", () => new SharedArrayBuffer(8, { maxByteLength: 100_000 })],
  ["a view on one", () => new Uint8Array(new SharedArrayBuffer(100_000), 0, 1)],
  ["a WebAssembly.Memory", () => new WebAssembly.Memory({ initial: 2, maximum: 2, shared: true })],
])("%s counts towards limits.bytes", async (_, make) => {
  const bus = makeBus("guard", { limits: { bytes: 10_000 } });
  bus.handle(Echo, () => new Box({ value: null }));
  const mock = await Mock.join(bus, { allow: "all" });
  expect(await mock.ask({ Echo: { value: make() } })).toMatchObject({ code: "too-large" });
  expect(await mock.ask({ Echo: { value: new SharedArrayBuffer(8) } })).toMatchObject({ kind: "reply" });
});
