import { execFile } from "node:child_process";

/** Runs a program to its end. Its failure is a result, since a test wants to show the output. */
export function run(command: string, args: string[], cwd: string): Promise<{ ok: boolean; output: string }> {
  // `npm test` and vitest describe this checkout in variables, which would mislead the tools of another project.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_config_local_prefix|NODE_ENV)$/.test(name));
  const env = { ...Object.fromEntries(inherited), NO_COLOR: "1" };
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env, maxBuffer: 1 << 26 }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr || (error?.message ?? "") }),
    );
  });
}

export async function mustRun(command: string, args: string[], cwd: string): Promise<void> {
  const { ok, output } = await run(command, args, cwd);
  if (!ok) throw new Error(`${command} ${args.join(" ")} failed:\n${output}`);
}
