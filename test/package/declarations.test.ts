import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { entryPoints } from "../harness/paths.js";
import { type Consumer, createConsumer } from "./consumer.js";

const messages = await readFile(new URL("./fixtures/messages.ts", import.meta.url), "utf8");
const importAll = (names: string[]) =>
  names.map((name, index) => `export * as entry${index} from "${name}";`).join("\n");

const bare = { module: "nodenext", lib: ["es2022", "dom"], types: [], skipLibCheck: false };

// Fails to compile if a type was lost, or became `any`, on its way through the declaration file.
const reader = `
  import { centreOf, Circle, Point, Search, Span, Tree } from "./messages.js";
  const centre = await centreOf(new Circle({ centre: new Point({ x: 1 }), radius: 1 }));
  export const y: number = centre.y;
  // @ts-expect-error
  centre.z;
  // @ts-expect-error
  new Tree({ shape: null, kids: [] }).kids[0]?.kids[0]?.leaves;
  export const words: string[] | undefined = new Search({ words: "a", more: [{ words: "b" }] }).more[0]?.words;
  export const end: number = new Span({ to: "1" }).with({ to: "2" }).end;
  // @ts-expect-error
  new Search({ words: "a", more: [{ words: ["b"] }] });
`;

let consumer: Consumer;
beforeAll(async () => void (consumer = await createConsumer()));
afterAll(() => consumer?.remove());

describe.each(["typescript-5.9", "typescript"])("with %s", { timeout: 600_000 }, (compiler) => {
  test("a user's exported message classes compile to declarations that keep their types", async () => {
    const folder = `${compiler}/library`;
    const options = { ...bare, declaration: true, emitDeclarationOnly: true, outDir: "out", rootDir: "." };
    expect(await consumer.compile(compiler, folder, { "messages.ts": messages }, options)).toBe("");

    const declarations = await readFile(join(consumer.path, folder, "out/messages.d.ts"), "utf8");
    expect(declarations).not.toContain("postbus/dist");
    const files = { "messages.d.ts": declarations, "reader.ts": reader };
    expect(await consumer.compile(compiler, `${compiler}/reader`, files, { ...bare, noEmit: true })).toBe("");
  });

  test("the browser's entry points need neither Node's types nor skipLibCheck", async () => {
    const files = { "all.ts": importAll(Object.keys(entryPoints).filter((name) => name !== "postbus/node")) };
    expect(await consumer.compile(compiler, `${compiler}/browser`, files, { ...bare, noEmit: true })).toBe("");
  });

  test("a class that CommonJS declares keeps its types on the bus of an ES module", async () => {
    const files = {
      "messages.cts": messages.replace(/^export const bus = [^]*/m, ""),
      "page.mts": `
        import { createBus } from "postbus";
        import { Centre, Circle, origin } from "./messages.cjs";
        const centre = await createBus({ name: "page" }).request(new Centre({ of: new Circle({ centre: origin, radius: 1 }) }));
        export const y: number = centre.y;
        // @ts-expect-error
        centre.z;`,
    };
    expect(await consumer.compile(compiler, `${compiler}/mixed`, files, { ...bare, noEmit: true })).toBe("");
  });

  test.each([
    ["the webworker lib", { lib: ["es2022", "webworker"] }, ["postbus", "postbus/comlink"], "toOwner()"],
    [
      "Node's types",
      { lib: ["es2022"], types: ["node"] },
      ["postbus", "postbus/node"],
      "toPort(new MessageChannel().port1)",
    ],
  ])("a project with only %s compiles without skipLibCheck", async (_, options, names, transport) => {
    const code = `${importAll(names)}\nentry.createBus({ name: "bus" }).connect(entry.${transport});`;
    const files = { "all.ts": `import * as entry from "postbus";\n${code}` };
    const folder = `${compiler}/${options.lib.join("-")}`;
    expect(await consumer.compile(compiler, folder, files, { ...bare, ...options, noEmit: true })).toBe("");
  });
});
