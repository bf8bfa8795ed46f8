import { expect, test } from "vitest";
import { layoutFaults } from "../scripts/layout.js";

const sound = {
  "errors.ts": "",
  "message/schema/zod.ts": 'import "zod/v4/core"; export const defOf = (schema) => schema._zod.def;',
  "message/check/compile.ts": 'import "../schema/zod.js"; type Optional = { _zod: { optin: "optional" } };',
  "message/codec/encode.ts": "",
  "message/message.ts": 'import "./check/compile.js"; import "../errors.js";',
  "link/link.ts": 'import "../message/message.js";',
  "transports/port.ts": "",
  "transports/socket.ts": 'import type { Socket } from "node:net";',
  "bus/halves.ts": 'import "../link/link.js";',
  "bus/dispatch/call.ts": 'import "../halves.js";',
  "bus/routing/router.ts": 'import "../halves.js";',
  "bus/bus.ts": 'import "./dispatch/call.js"; import "./routing/router.js";',
  "index.ts": 'export * from "./bus/bus.js"; export * from "./transports/port.js";',
  "node.ts": 'export * from "./transports/socket.js";',
  "addons/comlink.ts": 'import "comlink"; import "../index.js";',
};

test("a sound layout has no faults", () => {
  expect(layoutFaults(sound)).toEqual([]);
});

test.each([
  ["a row imports from above", "transports/port.ts", 'import type { Bus } from "../bus/bus.js";', "rows below"],
  ["dispatch imports routing", "bus/dispatch/call.ts", 'import type {} from "../routing/router.js";', "rows below"],
  ["routing imports dispatch", "bus/routing/router.ts", 'import "../dispatch/call.js";', "rows below"],
  ["a file is in neither half of the bus", "bus/helpers.ts", "", "no row"],
  ["a check imports the codec", "message/check/compile.ts", 'import "../codec/encode.js";', "rows below"],
  ["the codec imports zod", "message/codec/encode.ts", 'import "zod/v4/core";', "may import zod"],
  ["the codec looks inside a schema", "message/codec/encode.ts", "schema._zod.def;", "reads _zod"],
  ["it does so by a string", "message/codec/encode.ts", '"_zod" in schema;', "reads _zod"],
  ["a transport imports a link", "transports/port.ts", 'import "../link/link.js";', "rows below"],
  ["an add-on reaches inside", "addons/comlink.ts", 'import "../bus/bus.js";', "public entry"],
  ["the core imports all of zod", "bus/bus.ts", 'import "zod";', "the core uses only"],
  ["a browser transport imports Node", "transports/port.ts", 'await import("node:net");', "Node transports"],
  ["a file imports itself", "bus/bus.ts", 'export * from "./bus.js";', "a cycle"],
  ["a file is in no row", "utils.ts", "", "no row"],
])("it is a fault when %s", (_, file, text, fault) => {
  expect(layoutFaults({ ...sound, [file]: text })).toEqual([expect.stringContaining(fault)]);
});
