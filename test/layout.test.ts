import { expect, test } from "vitest";
import { layoutFaults } from "../scripts/layout.js";

const sound = {
  "errors.ts": "",
  "message/message.ts": 'import "zod/v4/core"; import "../errors.js";',
  "link/link.ts": 'import "../message/message.js";',
  "transports/port.ts": "",
  "transports/socket.ts": 'import type { Socket } from "node:net";',
  "bus/bus.ts": 'import "../link/link.js";',
  "index.ts": 'export * from "./bus/bus.js"; export * from "./transports/port.js";',
  "node.ts": 'export * from "./transports/socket.js";',
  "addons/comlink.ts": 'import "comlink"; import "../index.js";',
};

test("a sound layout has no faults", () => {
  expect(layoutFaults(sound)).toEqual([]);
});

test.each([
  ["a row imports from above", "transports/port.ts", 'import type { Bus } from "../bus/bus.js";', "rows below"],
  ["a transport imports a link", "transports/port.ts", 'import "../link/link.js";', "rows below"],
  ["an add-on reaches inside", "addons/comlink.ts", 'import "../bus/bus.js";', "public entry"],
  ["the core imports all of zod", "bus/bus.ts", 'import "zod";', "the core uses only"],
  ["a browser transport imports Node", "transports/port.ts", 'await import("node:net");', "Node transports"],
  ["a file imports itself", "bus/bus.ts", 'export * from "./bus.js";', "a cycle"],
  ["a file is in no row", "utils.ts", "", "no row"],
])("it is a fault when %s", (_, file, text, fault) => {
  expect(layoutFaults({ ...sound, [file]: text })).toEqual([expect.stringContaining(fault)]);
});
