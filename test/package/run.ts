import { execFile } from "node:child_process";

// `npm test` and vitest describe this checkout in variables, which would mislead the tools of another project.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_config_local_prefix|NODE_ENV|FORCE_COLOR|VITEST.*)$/.test(name),
);
export const environment = { ...Object.fromEntries(inherited), NO_COLOR: "1", NEXT_TELEMETRY_DISABLED: "1" };

/** Runs a program to its end. Its failure is a result, since a test wants to show the output. */
export function run(command: string, args: string[], cwd: string): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env: environment, maxBuffer: 1 << 26 }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr || (error?.message ?? "") }),
    );
  });
}

export async function mustRun(command: string, args: string[], cwd: string): Promise<void> {
  const { ok, output } = await run(command, args, cwd);
  if (!ok) throw new Error(`${command} ${args.join(" ")} failed:\n${output}`);
}
