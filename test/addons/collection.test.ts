import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { callThenDrop, holdInUnion } from "./fixtures/collected.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;

test("a call settles when its remote is collected meanwhile, and the owner is released", async () => {
  expect(await callThenDrop(collect)).toBe("answered");
});

test("a live value in a later option of a union lasts while it is held", async () => {
  expect(await holdInUnion(collect)).toBe("held");
});
