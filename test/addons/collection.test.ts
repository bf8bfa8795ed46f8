import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { callThenDrop } from "./fixtures/collected.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;

test("a call settles when its remote is collected meanwhile, and the owner is released", async () => {
  expect(await callThenDrop(collect)).toBe("answered");
});
