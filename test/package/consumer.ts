import { cp, mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { buildPackage } from "../harness/build.js";
import { root } from "../harness/paths.js";
import { scratch } from "../harness/scratch.js";
import { run } from "./run.js";

export type Consumer = Awaited<ReturnType<typeof createConsumer>>;

export async function writeFiles(directory: string, files: Record<string, string>): Promise<void> {
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(directory, name)), { recursive: true });
    await writeFile(join(directory, name), text);
  }
}

/** A project that has the built package in its node_modules, and borrows every other package from the checkout. */
export async function createConsumer() {
  const { path, remove } = scratch("consumer");
  const built = await buildPackage();
  // A copy, because through a symbolic link TypeScript could name files that the export map hides.
  await cp(built.path, join(path, "node_modules/postbus"), { recursive: true });
  built.remove();
  await writeFiles(path, { "package.json": '{ "type": "module" }' });

  return {
    path,
    remove,
    /** Compiles the files in a new folder, and gives what the compiler printed. */
    async compile(compiler: string, folder: string, files: Record<string, string>, compilerOptions: object) {
      const config = { compilerOptions: { strict: true, target: "es2022", ...compilerOptions } };
      await writeFiles(join(path, folder), { ...files, "tsconfig.json": JSON.stringify(config) });
      const tsc = join(root, "node_modules", compiler, "bin/tsc");
      const { ok, output } = await run(process.execPath, [tsc, "--pretty", "false", "-p", folder], path);
      return ok ? output : output || "The compiler failed without a word.";
    },
  };
}
