import { spawn } from "node:child_process";
import { once } from "node:events";
import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { root } from "../harness/paths.js";
import { writeFiles } from "./consumer.js";
import type { Release } from "./release.js";
import { environment, mustRun } from "./run.js";

export const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

/** Installs the tarball beside the tools that `app/package-lock.json` pins. Each test then takes a folder in it. */
export async function installApp(release: Release) {
  const path = join(release.path, "app");
  await cp(join(root, "test/package/app"), path, { recursive: true });
  await mustRun("npm", [...INSTALL, "--include=dev", "--ignore-scripts", release.tarball], path);

  return {
    path,
    read: (file: string) => readFile(join(path, file), "utf8"),
    async folder(name: string, files: Record<string, string>): Promise<string> {
      await writeFiles(join(path, name), files);
      return join(path, name);
    },
    /** The script of a command that the app has installed. */
    bin: (name: string) => join(path, "node_modules/.bin", name),
  };
}

export type App = Awaited<ReturnType<typeof installApp>>;

/** Runs a server until the test ends, and gives the address that it prints. */
export async function serve(args: string[], cwd: string): Promise<string> {
  const server = spawn(process.execPath, args, { cwd, env: environment, stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(server, "exit");
  onTestFinished(async () => void (server.kill("SIGKILL"), await exited));
  for await (const line of createInterface(server.stdout)) {
    const address = /http:\/\/127\.0\.0\.1:\d+/.exec(line);
    if (address) return address[0];
  }
  throw new Error(`${args.join(" ")} ended without serving.`);
}
