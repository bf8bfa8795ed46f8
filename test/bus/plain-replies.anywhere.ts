import { Message, oneWay, toPort, transfer, type Bus } from "postbus";
import * as z from "zod";
import { describe, expect, test } from "../harness/index.js";
import { Refused, Said } from "./messages.js";
import { chain, failureOf, join, makeBus, tap } from "./rig.js";

const anyValue = z.union([z.string(), z.number(), z.boolean(), z.null()]).optional();
const FALSY = [0, "", false, null, undefined];

const Read = Message("Read", { path: z.string() }, { reply: z.string(), throws: Refused });
const Same = Message("Same", { given: anyValue }, { reply: anyValue });
const Each = Message("Each", {}, { stream: anyValue });
const Done = Message("Done", {}, { reply: z.void() });
const Rich = Message("Rich", {}, { reply: z.object({ at: z.date(), said: z.array(Said.schema()) }) });
const Words = Message("Words", {}, { reply: oneWay(z.string().transform((text) => text.split(" "))) });
const all = [Read, Same, Each, Done, Rich, Words];

async function collect<T>(items: AsyncIterable<T>, into: T[] = []): Promise<T[]> {
  for await (const item of items) into.push(item);
  return into;
}

const WAYS: Record<string, (server: Bus) => Bus | Promise<Bus>> = {
  "on one bus": (server) => server,
  async "through a relay"(server) {
    const page = makeBus("page");
    await chain(page, makeBus("relay"), server);
    return page;
  },
  "over a JSON link"(server) {
    const page = makeBus("page");
    const { port1, port2 } = new MessageChannel();
    page.connect(toPort(port1, { json: true }), { allow: { outgoing: all } });
    server.connect(toPort(port2, { json: true }), { allow: { incoming: all } });
    return page;
  },
};

for (const [way, reach] of Object.entries(WAYS)) {
  describe(`with a schema as its answer, ${way}`, () => {
    test("a request resolves to the bare value, a falsy one too", async () => {
      const server = makeBus("server");
      server.handle(Same, ({ given }) => given);
      server.handle(Done, () => {});
      const page = await reach(server);
      for (const given of ["text", ...FALSY]) expect(await page.request(new Same({ given }))).toBe(given);
      expect(await page.request(new Done())).toBe(undefined);
    });

    test("a stream yields bare values, falsy ones too", async () => {
      const server = makeBus("server");
      server.handle(Each, function* () {
        yield* [...FALSY, ...FALSY];
      });
      const page = await reach(server);
      expect(await collect(page.stream(new Each()))).toEqual([...FALSY, ...FALSY]);
    });

    test("the value may be all that a field may be", async () => {
      const server = makeBus("server");
      const rich = { at: new Date(5), said: [new Said({ by: "me", n: 1 })] };
      server.handle(Rich, () => rich);
      server.handle(Words, () => "a b");
      const page = await reach(server);
      expect(await page.request(new Rich())).toStrictEqual(rich);
      expect(await page.request(new Words())).toEqual(["a", "b"]);
    });

    test("a wrong value or item is invalid, and a failure is still itself", async () => {
      const server = makeBus("server");
      server.handle(Read, ({ path }) => (path ? (5 as never) : Promise.reject(new Refused({ why: "empty" }))));
      server.handle(Each, function* () {
        yield* [1, [] as never];
      });
      const page = await reach(server);
      const wrong = await failureOf(page.request(new Read({ path: "a" })));
      expect(wrong).toMatchObject({ code: "invalid", message: expect.stringContaining("Read.reply") });
      await expect(page.request(new Read({ path: "" }))).rejects.toBeInstanceOf(Refused);
      const items: unknown[] = [];
      expect(await failureOf(collect(page.stream(new Each()), items))).toMatchObject({ code: "invalid" });
      expect(items).toEqual([1]);
    });
  });
}

test("a bare value travels in an envelope that is named after its request", async () => {
  const [page, server] = [makeBus("page"), makeBus("server")];
  server.handle(Read, () => "text");
  server.handle(Each, function* () {
    yield 1;
  });
  await join(page, server);
  const traffic = tap(page);
  await page.request(new Read({ path: "a" }));
  await collect(page.stream(new Each()));
  expect(traffic.filter(({ kind }) => kind === "reply" || kind === "item").map(({ envelope }) => envelope)).toEqual([
    { "Read.reply": { value: "text" } },
    { "Each.item": { value: 1 } },
  ]);
});

test("the caller validates a bare value with its own schema", async () => {
  const [page, server] = [makeBus("page"), makeBus("server")];
  server.handle(Message("Read", {}, { reply: z.number() }), () => 5);
  await join(page, server);
  expect(await failureOf(page.request(new Read({ path: "a" })))).toMatchObject({ code: "invalid" });
});

test("a bare buffer in transfer() is moved", async () => {
  const Load = Message("Load", {}, { reply: transfer(z.instanceof(Uint8Array)) });
  const [page, server] = [makeBus("page"), makeBus("server")];
  const bytes = new Uint8Array([1, 2]);
  server.handle(Load, () => bytes);
  await join(page, server);
  expect([await page.request(new Load()), bytes.length]).toEqual([new Uint8Array([1, 2]), 0]);
});

test("middleware sees the bare value, and may answer with one", async () => {
  const page = makeBus("page");
  page.handle(Read, () => "text");
  page.use(async (_message, _context, next) => `${(await next()) as string}!`);
  expect(await page.request(new Read({ path: "a" }))).toBe("text!");
});

test("a function may give the schema later", async () => {
  const Late = Message("Late", {}, { reply: () => count });
  const count = z.number();
  const page = makeBus("page");
  page.handle(Late, () => 3);
  expect(await page.request(new Late())).toBe(3);
});

test("a schema that cannot be an answer is refused when the class is declared", () => {
  expect(() => Message("Odd", {}, { reply: z.string().transform(Number) })).toThrow(/Odd\.reply.*oneWay/s);
  expect(() => Message("Odd", {}, { throws: z.string() as never })).toThrow(TypeError);
  expect(() => Message("Odd", {}, { reply: [Said, z.string()] as never })).toThrow(TypeError);
});
