import { readFileSync } from "node:fs";
import { fromJSON, toPort, type AnyClass } from "postbus";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { unpack } from "../../src/wire/packed.js";
import { eventually } from "../harness/wait.js";
import { busOf } from "../sockets/rig.js";
import { Find, List, messages, Mode, Person, readings, Readings, Refused, Robot, WHEN } from "./classes.js";

const fixture = (name: string) => readFileSync(new URL(`./fixtures/protocol-1/${name}`, import.meta.url), "utf8");
const frozen = JSON.parse(fixture("packets.json"));

test("the frozen envelopes are read whole, and are still what is written", () => {
  const text = fixture("envelopes.json").trim();
  const classes = messages.map((message) => message.constructor as AnyClass);
  expect(JSON.parse(text).map((envelope: unknown) => fromJSON(envelope, classes))).toStrictEqual(messages);
  expect(JSON.stringify(messages)).toBe(text);
});

/** Today's bus, linked to a peer that says only what is frozen. */
async function withOldPeer(json: boolean, header = {}, features = frozen.hello.features) {
  const { bus, errors } = busOf("new");
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port2.close());
  const classes = [Find, List, Mode, Person];
  const link = bus.connect(toPort(port1, { json }), json ? { allow: { incoming: classes, outgoing: classes } } : {});
  const heard: any[] = [];
  port2.addEventListener("message", ({ data }) => heard.push(json ? JSON.parse(data) : data));
  const say = (packet: object | null) =>
    port2.postMessage(json ? JSON.stringify({ ...header, ...packet }) : packet && { ...header, ...packet });
  const next = (kind: string) =>
    eventually(() => {
      const at = heard.findIndex((packet) => packet.kind === kind);
      expect(at, `a "${kind}" packet`).not.toBe(-1);
      return heard.splice(at, 1)[0];
    });
  say({ ...frozen.hello, features, ack: (await next("hello")).nonce });
  say(frozen.routes);
  await link.ready;
  return { bus, errors, link, say, next, heard, port: port2 };
}

describe.each([
  ["as they are", {}],
  ["with a header field from a later release", { later: { field: 1 } }],
])("the frozen text packets, %s", (_, header) => {
  test("are answered as they were", async () => {
    const { bus, say, next, errors } = await withOldPeer(true, header);
    const undo = bus.handle(Find, ({ name }, { progress }) => (progress(0.5, "half"), new Person({ name })));
    say({ postbus: 1, kind: "a kind from a later release" });
    say(frozen.request);
    expect([await next("progress"), await next("reply")]).toEqual([frozen.progress, frozen.reply]);

    undo();
    bus.handle(Find, () => Promise.reject(new Refused({ message: "Not now", until: WHEN })));
    say(frozen.request);
    expect(await next("failure")).toEqual(frozen.failure);

    bus.handle(List, function* () {
      for (;;) yield new Robot({ serial: 7n });
    });
    say(frozen.stream);
    expect(await next("item")).toEqual(frozen.item);
    say(frozen.pull);
    expect(await next("item")).toEqual(frozen.item);
    say(frozen.cancel);
    expect(await next("end")).toEqual(frozen.end);
    expect(errors).toEqual([]);
  });

  test("answer today's calls", async () => {
    const { bus, say, next } = await withOldPeer(true, header);
    const progress: unknown[] = [];
    const reply = bus.request(new Find({ name: "ada" }), { onProgress: (...given) => progress.push(given) });
    expect(await next("request")).toEqual(frozen.request);
    say(frozen.progress);
    say(frozen.reply);
    expect([await reply, progress]).toStrictEqual([new Person({ name: "ada" }), [[0.5, "half"]]]);

    async function failedBy(packet: object) {
      const failure = bus.request(new Find({ name: "ada" })).catch((error: unknown) => error);
      say({ ...packet, id: (await next("request")).id });
      return failure;
    }
    expect(await failedBy(frozen.failure)).toStrictEqual(new Refused({ message: "Not now", until: WHEN }));
    expect(await failedBy(frozen.error)).toMatchObject({ code: "invalid", issues: frozen.error.issues });

    const stream = bus.stream(new List());
    const { id } = await next("request");
    for (const packet of [frozen.item, frozen.item, frozen.end]) say({ ...packet, id });
    const items = [];
    for await (const { serial } of stream) items.push(serial);
    expect(items).toEqual([7n, 7n]);
  });

  test("carry events, routes and the goodbye", async () => {
    const { bus, link, say, next } = await withOldPeer(true, header);
    bus.publish(new Mode({ since: WHEN }));
    expect(await next("event")).toEqual(frozen.event);

    const heard: Date[] = [];
    bus.on(Mode, ({ since }, { sender }) => sender.link && heard.push(since));
    expect(bus.peers).toHaveLength(2);
    for (const packet of [frozen.retained, frozen.retained, frozen.gone]) say(packet);
    await eventually(() => expect(bus.peers).toHaveLength(1));
    expect(heard).toEqual([WHEN]);

    say(frozen.bye);
    await eventually(() => expect(link.state).toBe("closed"));
  });
});

describe("the frozen clone packets", () => {
  test("are heard: relayed, batched and packed", async () => {
    const { bus, say } = await withOldPeer(false);
    const people: unknown[] = [];
    bus.on(Person, ({ name }, { sender }) => people.push([name, sender.name, sender.origin]));
    const packed = new Promise((resolve) => bus.on(Readings, resolve));
    say(frozen.relayed);
    say(frozen.batch);
    // JSON holds neither a typed array nor a bigint.
    say({ ...frozen.packed, tape: new Int32Array(frozen.packed.tape), rest: [5n] });

    expect(await packed).toStrictEqual(readings);
    expect(people).toEqual([
      ["ada", "far", "https://widget.example"],
      ["a", "old", undefined],
      ["b", "old", undefined],
    ]);
  });

  test("are read from a brief batch, in order", async () => {
    const { bus, say, heard } = await withOldPeer(false);
    const names: string[] = [];
    bus.on(Person, ({ name }) => names.push(name));
    bus.handle(Find, ({ name }) => (names.push(name), new Person({ name })));
    const reply = bus.request(new Find({ name: "d" }), { to: "old" });
    const items = bus.stream(new List());
    say(JSON.parse(fixture("brief.json"), (key, value) => (key === "serial" && value === "5" ? 5n : value)));

    names.push((await reply).name);
    for await (const { serial } of items) names.push(String(serial));
    expect(names).toEqual(["a", "b", "c", "d", "5"]);
    await eventually(() => expect(heard).toContainEqual(["postbus", true, 9, "Person", { name: "c", admin: false }]));
  });

  test("are read from rows and tapes", async () => {
    const { bus, say, heard, port } = await withOldPeer(false, {}, ["short", "batch", "brief", "flat"]);
    const { row, rowReply, light, event, batch } = JSON.parse(fixture("tape.json"));
    const typed = ({ words, floats, lengths, ...others }: any) => ({
      ...others,
      words: new Int32Array(words),
      floats: new Float64Array(floats),
      lengths: new Int32Array(lengths),
    });
    const names: string[] = [];
    bus.on(Person, ({ name }) => names.push(name));
    bus.handle(Find, ({ name }) => new Person({ name }));
    const taped = new Promise((resolve) => bus.on(Readings, resolve));
    const reply = bus.request(new Find({ name: "b" }), { to: "old" });
    port.postMessage(row);
    port.postMessage(light);
    say({ ...batch, packets: new Float64Array(batch.packets), tape: typed(batch.tape) });
    say({ ...event, tape: { ...typed(event.tape), rest: [5n] } });

    expect([await reply, await taped]).toStrictEqual([new Person({ name: "b", admin: true }), readings]);
    expect(names).toEqual(["c", "d"]);
    await eventually(() => expect(heard).toContainEqual(rowReply));
  });

  test('are all that a peer without the feature "brief" is sent in a flood', async () => {
    const { bus, heard } = await withOldPeer(false);
    // A pause ends a burst, and on a busy machine one can come at any time.
    const clock = vi.spyOn(Date, "now").mockReturnValue(0);
    for (let n = 0; n < 600; n++) bus.request(new Find({ name: "ada" })).catch(() => {});
    clock.mockRestore();
    const unbatched = (data: any) => (data.kind === "packed" ? (unpack(data) as any) : data).packets ?? [];
    const request = { postbus: 1, kind: "request", id: 500, envelope: { Find: { name: "ada" } } };
    await eventually(() => expect(heard.flatMap(unbatched)).toContainEqual(request));
  });

  test("ask and answer in the short form", async () => {
    const { bus, heard, port } = await withOldPeer(false);
    const reply = bus.request(new Find({ name: "ada" }));
    bus.handle(Find, ({ name }) => new Person({ name }));
    port.postMessage(frozen.shortRequest);
    port.postMessage(frozen.shortReply);
    expect(await reply).toStrictEqual(new Person({ name: "ada" }));
    await eventually(() => expect(heard.filter(Array.isArray)).toEqual([frozen.shortRequest, frozen.shortReply]));
  });

  test("fail a call with what its handler threw", async () => {
    const { bus, say } = await withOldPeer(false);
    const reply = bus.request(new Find({ name: "ada" }));
    say(frozen.thrown);
    await expect(reply).rejects.toMatchObject({
      code: "handler-failed",
      cause: { name: "HttpError", message: "Down", status: 503, cause: "socket" },
    });
  });

  test("fail the call whose announced reply cannot be read", async () => {
    const { bus, say } = await withOldPeer(false);
    const reply = bus.request(new Find({ name: "ada" }));
    say(frozen.notice);
    say(null);
    await expect(reply).rejects.toMatchObject({ code: "unserializable" });
  });
});

test("the client's half of the conversation in docs/protocol.md gets the server's half", async () => {
  const { signIn, SignIn } = await import("../sockets/messages.js");
  const lines = readFileSync(new URL("../../docs/protocol.md", import.meta.url), "utf8").match(/^[<>] \{.*/gm)!;
  const { bus } = busOf("server");
  const { port1, port2 } = new MessageChannel();
  bus.handle(SignIn, signIn);
  const link = bus.connect(toPort(port1, { json: true }), { allow: { incoming: [SignIn] } });
  const heard: string[] = [];
  port2.addEventListener("message", ({ data }) => heard.push(data));
  const { id, nonce } = await eventually(() => JSON.parse(heard[0]!));

  expect(lines).toHaveLength(8);
  for (const line of lines) {
    const text = line.slice(2).replaceAll('"s1"', `"${id}"`).replaceAll('"n1"', `"${nonce}"`);
    if (line.startsWith(">")) port2.postMessage(text);
    else expect(await eventually(() => JSON.parse(heard.shift()!))).toEqual(JSON.parse(text));
  }
  await eventually(() => expect(link.state).toBe("closed"));
});
