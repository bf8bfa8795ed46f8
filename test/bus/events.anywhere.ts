import { describe, eventually, expect, onTestFinished, test } from "../harness/index.js";
import { Ask, Bytes, Note, Plug, Said, Theme } from "./messages.js";
import { answering, begin, chain, heard, join, knows, makeBus, tap } from "./rig.js";

const theme = (colour: string) => new Theme({ colour });
const colours = (themes: Theme[]) => themes.map(({ colour }) => colour);

describe("retain", () => {
  test("a new listener behind a relay gets the last event, before any later message", async () => {
    const [page, relay, worker] = [makeBus("page"), makeBus("relay"), makeBus("worker")];
    const seen: string[] = [];
    page.publish(theme("red"));
    page.publish(theme("blue"));
    worker.on(Theme, ({ colour }) => void seen.push(colour));
    worker.handle(Ask, () => new Said({ by: "worker", n: seen.push("request") }));
    begin(relay).finish(worker);
    begin(page).finish(relay);
    await page.request(new Ask({}));
    expect(seen).toEqual(["blue", "request"]);
  });

  test("a second listener on a bus gets it, and the first does not get it again", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    const first = heard(worker, Theme);
    await chain(page, makeBus("relay"), worker);
    page.publish(theme("red"));
    await eventually(() => expect(first).toHaveLength(1));
    const second = heard(worker, Theme);
    await eventually(() => expect(colours(second)).toEqual(["red"]));
    expect(colours(first)).toEqual(["red"]);
  });

  test("a listener that is undone and added again in one tick gets it again", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    const seen: string[] = [];
    const listener = ({ colour }: Theme) => void seen.push(colour);
    page.publish(theme("red"));
    const undo = worker.on(Theme, listener);
    await join(page, worker);
    await eventually(() => expect(seen).toEqual(["red"]));
    undo();
    worker.on(Theme, listener);
    await eventually(() => expect(seen).toEqual(["red", "red"]));
  });

  test("the publisher's own later listener gets it, asynchronously", async () => {
    const page = makeBus("page");
    page.publish(theme("red"));
    const themes = heard(page, Theme);
    expect(themes).toEqual([]);
    await eventually(() => expect(colours(themes)).toEqual(["red"]));
  });

  test("each publisher keeps its own", async () => {
    const [left, page, right] = [makeBus("left"), makeBus("page"), makeBus("right")];
    left.publish(theme("red"));
    right.publish(theme("blue"));
    await chain(left, page, right);
    const themes = heard(page, Theme);
    await eventually(() => expect(colours(themes).sort()).toEqual(["blue", "red"]));
  });

  test("an addressed event is not kept, and does not replace the one that is", async () => {
    const page = makeBus("page");
    page.publish(theme("red"));
    page.publish(theme("blue"), { to: "worker" });
    const worker = answering("worker");
    const themes = heard(worker, Theme);
    await join(page, worker);
    await page.request(new Ask({}));
    expect(colours(themes)).toEqual(["red"]);
  });

  test("a relay keeps nothing once the publisher has gone", async () => {
    const [page, relay, late] = [makeBus("page"), makeBus("relay"), answering("late")];
    const relayed = heard(relay, Theme);
    await join(page, relay);
    page.publish(theme("red"));
    await eventually(() => expect(relayed).toHaveLength(1));
    page.close();
    await knows(relay, 0);
    const themes = heard(late, Theme);
    await join(relay, late);
    await relay.request(new Ask({}));
    expect(themes).toEqual([]);
  });

  test("a listener that the lists leave out does not get it", async () => {
    const [page, widget] = [makeBus("page"), answering("widget")];
    const themes = heard(widget, Theme);
    page.publish(theme("red"));
    await join(page, widget, { allow: { outgoing: [Ask] } });
    await page.request(new Ask({}));
    expect(themes).toEqual([]);
  });

  test("those published while a link connects all arrive, once and in order", async () => {
    const [page, worker] = [makeBus("page"), answering("worker")];
    const themes = heard(worker, Theme);
    const { finish } = begin(page);
    for (const colour of ["red", "green", "blue"]) page.publish(theme(colour));
    finish(worker);
    await page.request(new Ask({}));
    expect(colours(themes)).toEqual(["red", "green", "blue"]);
  });
});

describe("transfer in an event", () => {
  const bytes = () => new Bytes({ buffer: Uint8Array.of(1, 2, 3).buffer });
  const contents = (messages: Bytes[]) => messages.map(({ buffer }) => [...new Uint8Array(buffer)]);

  test("a buffer moves to a sole receiver, and through the relay on the way", async () => {
    const [page, relay, worker] = [makeBus("page"), makeBus("relay"), makeBus("worker")];
    const [received, traffic, message] = [heard(worker, Bytes), tap(relay), bytes()];
    await chain(page, relay, worker);
    page.publish(message);
    expect(message.buffer.byteLength).toBe(0);
    await eventually(() => expect(contents(received)).toEqual([[1, 2, 3]]));
    expect(traffic[0]!.envelope).toMatchObject({ Bytes: { buffer: { byteLength: 0 } } });
  });

  test("several receivers each get a copy, and the publisher keeps its buffer", async () => {
    const buses = [makeBus("page"), makeBus("relay"), makeBus("worker")] as const;
    const [received, message] = [buses.map((bus) => heard(bus, Bytes)), bytes()];
    await chain(...buses);
    buses[0].publish(message);
    new Uint8Array(message.buffer).fill(9);
    await eventually(() => expect(contents(received.flat())).toEqual(buses.map(() => [1, 2, 3])));
  });

  test("a port moves to a sole receiver that is still connecting", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    worker.on(Plug, ({ port }) => port.postMessage("plugged"));
    const { finish } = begin(page);
    page.publish(new Plug({ port: port2 }));
    finish(worker);
    expect(await new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)))).toBe("plugged");
  });

  test("a port for two receivers is unserializable, and neither gets it", async () => {
    const [page, left, right] = [makeBus("page"), answering("left"), answering("right")];
    const received = [heard(left, Plug), heard(right, Plug)];
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    await chain(left, page, right);
    expect(() => page.publish(new Plug({ port: port2 }))).toThrow(
      expect.objectContaining({ code: "unserializable", message: expect.stringContaining("Plug.port") }),
    );
    for (const to of page.peers) await page.request(new Ask({}), { to });
    expect(received).toEqual([[], []]);
  });
});

test("a listener that throws or rejects goes to onError, and the others are still called", async () => {
  const page = makeBus("page");
  const [thrown, rejected] = [new Error("thrown"), new Error("rejected")];
  page.on(Note, () => {
    throw thrown;
  });
  page.on(Note, () => Promise.reject(rejected));
  const notes = heard(page, Note);
  page.publish(new Note({}));
  await eventually(() => expect(page.errors).toEqual([thrown, rejected]));
  expect(notes).toHaveLength(1);
});

test("a listener that is undone by an earlier one is not called", async () => {
  const page = makeBus("page");
  const called: string[] = [];
  page.on(Note, () => undo());
  const undo = page.on(Note, () => void called.push("undone"));
  page.on(Note, () => void called.push("last"));
  page.publish(new Note({}));
  await eventually(() => expect(called).toEqual(["last"]));
});
