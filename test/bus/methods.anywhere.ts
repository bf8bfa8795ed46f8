import { client, Message, serve, toPort, type Context } from "postbus";
import * as z from "zod";
import { eventually, expect, onTestFinished, test } from "../harness/index.js";
import { Said, Slow } from "./messages.js";
import { chain, failureOf, join, makeBus, stalling } from "./rig.js";

class Version extends Message("Version", {}, { reply: z.number() }) {
  override respond() {
    return 7;
  }
}

const files = {
  read: Message("Read", { path: z.string() }, { reply: z.string() }),
  watch: Message("Watch", { path: z.string() }, { stream: z.string() }),
  owner: Message("Owner", {}, { reply: Said }),
  version: Version,
};

class Files {
  readonly #root = "/home/";

  read({ path }: { path: string }, { progress }: Context): string {
    progress(0.5);
    return this.#root + path;
  }

  async *watch({ path }: { path: string }) {
    yield* [this.#root, path];
  }

  owner(_: unknown, { sender }: Context): Said {
    return new Said({ by: sender.name, n: 1 });
  }
}

test("a client calls the methods of an instance behind a relay, which keep their this", async () => {
  const [page, server] = [makeBus("page"), makeBus("server")];
  serve(server, files, new Files());
  await chain(page, makeBus("relay"), server);
  const { read, watch, owner, version } = client(page, files);
  const seen: unknown[] = [];
  seen.push(await read({ path: "a" }, { onProgress: (fraction) => seen.push(fraction) }));
  for await (const line of watch({ path: "b" })) seen.push(line);
  expect(seen).toEqual([0.5, "/home/a", "/home/", "b"]);
  expect([await owner(), await version()]).toStrictEqual([new Said({ by: "page", n: 1 }), 7]);
});

for (const json of [false, true]) {
  test(`given a transport${json ? " that needs a list" : ""}, client and serve make their own buses, and close them`, async () => {
    const { port1, port2 } = new MessageChannel();
    const undo = serve(toPort(port1, { json }), files, new Files());
    const remote = client(toPort(port2, { json }), files);
    onTestFinished(undo);
    expect([await remote.read({ path: "a" }), Object.keys(remote)]).toEqual(["/home/a", Object.keys(files)]);
    const cut = failureOf(remote.version());
    remote[Symbol.dispose ?? Symbol.for("Symbol.dispose")]();
    expect([(await cut).code, (await failureOf(remote.version())).code]).toEqual(["closed", "closed"]);
  });
}

test("given a guarded transport, serve lets in its own classes alone, and its undo ends the link", async () => {
  const { port1, port2 } = new MessageChannel();
  const undo = serve(toPort(port1, { json: true }), { version: Version });
  const page = makeBus("page", { routeTimeout: 0 });
  const link = page.connect(toPort(port2, { json: true }), { allow: { outgoing: Object.values(files) } });
  expect(await client(page, files).version()).toBe(7);
  expect((await failureOf(client(page, files).read({ path: "a" }))).code).toBe("no-handler");
  undo();
  await eventually(() => expect(link.state).toBe("closed"));
});

test("given a transport and a mistake, neither client nor serve connects", () => {
  const posted: unknown[] = [];
  const port = { postMessage: (data: unknown) => posted.push(data), addEventListener() {} };
  expect(() => client(toPort(port), { read: "Read" } as never)).toThrow('"read" is not a class');
  expect(() => serve(toPort(port), files, {} as never)).toThrow('needs a function for "read"');
  expect(posted).toEqual([]);
});

test("the values of the object are an allow list", async () => {
  const [page, server] = [makeBus("page"), makeBus("server")];
  serve(server, files, new Files());
  await join(
    page,
    server,
    { allow: { outgoing: Object.values(files) } },
    { allow: { incoming: Object.values(files) } },
  );
  expect(await client(page, files).read({ path: "a" })).toBe("/home/a");
});

test("a client is a plain object, which can be awaited and spread", async () => {
  const remote = client(makeBus("page"), files);
  expect(await Promise.resolve(remote)).toBe(remote);
  expect([Object.getPrototypeOf(remote), Object.keys(remote)]).toEqual([Object.prototype, Object.keys(files)]);
});

test("a method with wrong fields or options rejects, and does not throw", async () => {
  const remote = client(makeBus("page"), files);
  const reply = remote.read({ path: 5 as never });
  const items = remote.watch({ path: 5 as never });
  const late = remote.read({ path: "a" }, { timeout: -1 });
  expect(await failureOf(reply)).toMatchObject({ code: "invalid", issues: [{ path: ["path"] }] });
  await expect(late).rejects.toBeInstanceOf(TypeError);
  expect(await failureOf(items[Symbol.asyncIterator]().next())).toMatchObject({ code: "invalid" });
});

test("a call's options replace the defaults one by one, unless they are undefined", async () => {
  const [page, server] = [makeBus("page"), makeBus("server")];
  const [ownJobs, jobs] = [stalling(page), stalling(server)];
  await join(page, server);
  const { slow } = client(page, { slow: Slow }, { to: "server", timeout: 1 });
  expect(await failureOf(slow())).toMatchObject({ code: "timeout" });
  expect(await failureOf(slow({}, { timeout: undefined }))).toMatchObject({ code: "timeout" });
  const patient = slow({}, { timeout: 60_000 });
  await eventually(() => expect(jobs).toHaveLength(3));
  jobs[2]!.end();
  expect([await patient, ownJobs]).toEqual([undefined, []]);
});

test("a handler replaces respond(), and the undo takes every handler away", async () => {
  const page = makeBus("page", { routeTimeout: 0 });
  const undo = serve(page, { version: Version, read: files.read }, { version: () => 8, read: () => "" });
  const remote = client(page, files);
  expect(await remote.version()).toBe(8);
  undo();
  expect(await failureOf(remote.read({ path: "a" }))).toMatchObject({ code: "no-handler" });
  serve(page, { version: Version });
  undo();
  expect(await remote.version()).toBe(7);
});

test("serve() names a missing handler, and then serves nothing", () => {
  const page = makeBus("page");
  expect(() => serve(page, files, { read: () => "" } as never)).toThrow(/"watch"/);
  expect(() => serve(page, files, { read: "text" } as never)).toThrow(/"read"/);
  expect(() => serve(page, { valueOf: files.read }, {} as never)).toThrow(/"valueOf"/);
  expect(() => serve(page, files, new Files())).not.toThrow();
});

test("anything but an object of classes is a TypeError", () => {
  const page = makeBus("page");
  for (const wrong of [
    undefined,
    [Version],
    Version,
    { read: z.string() },
    { read: new Version() },
    // oxlint-disable-next-line unicorn/no-thenable -- this is what is refused
    { then: Version },
  ]) {
    expect(() => client(page, wrong as never)).toThrow(/^client\(\)/);
    expect(() => serve(page, wrong as never, {} as never)).toThrow(/^serve\(\)/);
  }
});
