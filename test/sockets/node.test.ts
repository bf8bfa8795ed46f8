import { execFile } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { toParentThread, toThread } from "postbus/node";
import { expect, onTestFinished, test } from "vitest";
import { bundleForNode } from "../harness/bundle.js";
import { Echo } from "./messages.js";
import { busOf } from "./rig.js";

test("a program exits by itself once its buses are closed", async () => {
  const script = await bundleForNode(fileURLToPath(new URL("./exiting-program.ts", import.meta.url)));
  onTestFinished(script.remove);
  const output = await promisify(execFile)(process.execPath, [script.path], { timeout: 50_000 });
  expect(output).toEqual({ stdout: "thread\nsocket\nwebsocket\nclosed\n", stderr: "" });
});

test.each([
  ["throws", "throw new Error('no config')", "no config"],
  ["exits", "process.exit(3)", "code 3"],
])("a thread that %s as it starts fails its requests with the cause", async (_, source, cause) => {
  const { bus } = busOf("main");
  bus.connect(toThread(new Worker(source, { eval: true })));
  await expect(bus.request(new Echo({ text: "" }))).rejects.toMatchObject({
    code: "connect-failed",
    message: expect.stringContaining(cause),
  });
});

test("a thread that has already exited fails at once", async () => {
  const worker = new Worker("", { eval: true });
  await once(worker, "exit");
  const link = busOf("main").bus.connect(toThread(worker));
  await expect(link.ready).rejects.toThrow("already exited");
});

test("toParentThread in the main thread says what to use", () => {
  expect(() => toParentThread()).toThrow("use toThread(worker)");
});
