import { cp } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { entryPoints, root } from "../harness/paths.js";
import { type Consumer, createConsumer, writeFiles } from "./consumer.js";
import { run } from "./run.js";

let consumer: Consumer;
beforeAll(async () => void (consumer = await createConsumer()));
afterAll(() => consumer?.remove());

async function printedBy(file: string, code?: string): Promise<string> {
  if (code) await writeFiles(consumer.path, { [file]: code });
  return (await run(process.execPath, [file], consumer.path)).output.trim();
}

describe.each(["zod", "zod-4.1"])("with %s", (zod) => {
  // A refusal by zod/mini is worded in the locale that postbus imports.
  const refusal = `try { new (Message("Add", { a: z.number() }))({ a: "2" }); } catch ({ issues }) { console.log(issues[0].message); }`;
  const programs = {
    require: `const { Message } = require("postbus"); const z = require("zod/mini"); ${refusal}`,
    import: `import { Message } from "postbus"; import * as z from "zod/mini"; ${refusal}`,
  };
  const ENGLISH = "Invalid input: expected number, received string";

  beforeAll(async () => {
    const modules = join(consumer.path, zod, "node_modules");
    await cp(join(consumer.path, "node_modules/postbus"), join(modules, "postbus"), { recursive: true });
    await cp(join(root, "node_modules", zod), join(modules, "zod"), { recursive: true });
  });

  test("require() loads no ES module, which Jest could not", async () => {
    await writeFiles(consumer.path, { [`${zod}/plain.cjs`]: programs.require });
    const args = ["--no-experimental-require-module", `${zod}/plain.cjs`];
    expect((await run(process.execPath, args, consumer.path)).output.trim()).toBe(ENGLISH);
  });

  test.each([
    ["require", []],
    ["require", ["zod"]],
    ["import", []],
    ["import", ["zod"]],
  ] as const)("a CommonJS bundle of a program that uses %s runs, leaving out %j", async (style, external) => {
    const outfile = join(consumer.path, zod, "bundle.cjs");
    const stdin = { contents: programs[style], resolveDir: join(consumer.path, zod) };
    await build({ stdin, outfile, bundle: true, format: "cjs", platform: "node", external: [...external] });
    expect(await printedBy(outfile)).toBe(ENGLISH);
  });
});

test.each(Object.keys(entryPoints))("%s has the same names through require and import", async (name) => {
  const code = `import("${name}").then((module) => console.log(JSON.stringify(
    [module, require("${name}")].map((build) => Object.keys(build).sort()))));`;
  const [imported, required] = JSON.parse(await printedBy("names.cjs", code));
  expect(imported).not.toEqual([]);
  expect(required).toEqual(imported);
});

const twoBuilds = `
  import { createRequire } from "node:module";
  import * as esm from "postbus";
  import * as z from "zod";
  const cjs = createRequire(import.meta.url)("postbus");
  if (cjs.createBus === esm.createBus) throw new Error("There is only one build.");

  function declare({ Message, Failure }) {
    class Late extends Failure("Late", { by: z.number() }) {}
    class Times extends Message("Times", { all: z.array(z.object({ at: z.date() })) }) {}
    class Repeat extends Message("Repeat", { count: z.number() }, { reply: Times, throws: Late }) {}
    return { Late, Times, Repeat };
  }

  async function talk(near, far, nearClasses, transports) {
    const [client, server] = [near.createBus({ name: "client" }), far.createBus({ name: "server" })];
    const theirs = declare(far);
    server.handle(theirs.Repeat, ({ count }) => {
      if (count < 0) throw new theirs.Late({ by: -count });
      return new theirs.Times({ all: Array.from({ length: count }, (_, at) => ({ at: new Date(at) })) });
    });
    const { port1, port2 } = new MessageChannel();
    client.connect(transports.toPort(port1));
    server.connect(far.toPort(port2));
    const { Late, Times, Repeat } = declare(nearClasses);
    const times = await client.request(new Repeat({ count: 5000 }));
    const late = await client.request(new Repeat({ count: -2 })).catch((error) => error);
    console.log(times instanceof Times && +times.all.at(-1).at, late instanceof Late && late.by);
    client.close();
  }`;

test("a bus of each build calls one of the other", async () => {
  const code = `${twoBuilds} await talk(esm, cjs, esm, esm); await talk(cjs, esm, cjs, cjs);`;
  expect(await printedBy("talk.js", code)).toBe("4999 2\n4999 2");
});

test("a bus of each build takes the classes and transports of the other", async () => {
  const code = `${twoBuilds} await talk(esm, esm, cjs, cjs); await talk(cjs, cjs, esm, esm);`;
  expect(await printedBy("mix.js", code)).toBe("4999 2\n4999 2");
});
