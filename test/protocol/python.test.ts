import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { startServer } from "../sockets/rig.js";

async function signInFromPython(name: string, password: string) {
  const { path, errors } = await startServer();
  const client = fileURLToPath(new URL("./client.py", import.meta.url));
  const { stdout } = await promisify(execFile)("python3", [client, path, name, password]);
  expect(errors).toEqual([]);
  return JSON.parse(stdout);
}

test("a Python client signs in over a Unix socket", async () => {
  expect(await signInFromPython("zoë", "x")).toEqual({
    postbus: 1,
    kind: "reply",
    id: 1,
    envelope: { Session: { user: "zoë", expires: "2030-01-02T03:04:05.000Z", admin: false } },
  });
});

test("a Python client gets a declared failure, and the field that does not fit", async () => {
  expect(await signInFromPython("ada", "y")).toMatchObject({
    kind: "failure",
    envelope: { Denied: { message: "Wrong password" } },
  });
  expect(await signInFromPython("", "x")).toMatchObject({
    kind: "error",
    code: "invalid",
    issues: [{ path: ["name"] }],
  });
});
