import { expect, onTestFinished, test, vi } from "vitest";
import { Net } from "../properties/net.js";
import { rawPeer, wire } from "../properties/raw.js";
import { Ask, Note, Said, Theme } from "./messages.js";
import { createBus, Message, toPort } from "postbus";

function setUp() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  const warnings: string[] = [];
  const spy = vi.spyOn(console, "warn").mockImplementation((text: string) => void warnings.push(text));
  const net = new Net();
  onTestFinished(async () => {
    await net.close();
    spy.mockRestore();
    vi.useRealTimers();
  });
  return { net, warnings };
}

const note = () => new Note({ n: 1 });

test("requests that wait five seconds for a link warn once, and are still answered", async () => {
  const { net, warnings } = setUp();
  const [page, worker] = [net.bus("page"), net.bus("worker")];
  const [near, far] = net.channel();
  page.connect(toPort(near.port(true)), { name: "renderer" });
  await net.pass(10_000);
  const replies = Promise.all([1, 2, 3].map((n) => page.request(new Ask({ n }))));
  await net.pass(4999);
  expect(warnings).toEqual([]);
  await net.pass(1);
  expect(warnings).toEqual([expect.stringMatching(/Ask has waited 5 s for the port "renderer".*calls bus\.connect/)]);

  worker.handle(Ask, ({ n }) => new Said({ by: "worker", n }));
  worker.connect(toPort(far.port(true)));
  await net.settle();
  expect((await replies).map(({ n }) => n)).toEqual([1, 2, 3]);
  expect([warnings.length, net.errors, vi.getTimerCount()]).toEqual([1, [], 0]);
});

test("an event that waits for a link behind a relay warns its publisher", async () => {
  const { net, warnings } = setUp();
  const [page, relay] = [net.bus("page"), net.bus("relay")];
  relay.connect(toPort(net.channel()[0].port(true)));
  wire(net, page, relay);
  await net.settle();
  page.publish(note());
  await net.pass(5000);
  expect(warnings).toEqual([expect.stringMatching(/in "page": Note has waited 5 s for a link behind the port/)]);
});

test("a slow handler is no cause for a warning", async () => {
  const { net, warnings } = setUp();
  const [page, worker] = [net.bus("page"), net.bus("worker")];
  worker.handle(Ask, () => new Promise<never>(() => {}));
  wire(net, page, worker);
  page.request(new Ask({})).catch(() => {});
  await net.settle();
  await net.pass(60_000);
  expect(warnings).toEqual([]);
});

test("a list that keeps an event from a listener warns once for each class, and only while it listens", async () => {
  const { net, warnings } = setUp();
  const [host, widget] = [net.bus("host"), net.bus("widget")];
  const stop = widget.on(Theme, () => {});
  widget.on(Note, () => {});
  wire(net, host, widget, { allow: { incoming: [Ask] }, name: "widget" }, { allow: "all" });
  await net.settle();
  stop();
  await net.settle();
  host.publish(new Theme({ colour: "red" }));
  host.publish(note(), { to: "host" });
  expect(warnings).toEqual([]);
  for (let count = 0; count < 3; count++) host.publish(note());
  expect(warnings).toEqual([expect.stringMatching(/listens for Note.*"widget".*add Note to allow\.outgoing/)]);
  expect(net.errors).toEqual([]);
});

test("it warns too of an event published while the link connected, and of a retained one", async () => {
  const { net, warnings } = setUp();
  const [host, widget] = [net.bus("host"), net.bus("widget")];
  widget.on(Note, () => {});
  host.publish(new Theme({ colour: "red" }));
  wire(net, host, widget, { allow: {} }, { allow: "all" });
  host.publish(note());
  await net.settle();
  expect(warnings).toEqual([expect.stringContaining("listens for Note")]);
  widget.on(Theme, () => {});
  await net.settle();
  expect(warnings.slice(1)).toEqual([expect.stringContaining("listens for Theme")]);
});

test("a listener that has left is no cause for a warning", async () => {
  const { net, warnings } = setUp();
  const [host, widget] = [net.bus("host"), net.bus("widget")];
  widget.on(Note, () => {});
  wire(net, host, widget, { allow: {} }, { allow: "all" });
  await net.settle();
  widget.close();
  await net.settle();
  host.publish(note());
  expect(warnings).toEqual([]);
});

test("a peer that claims to listen for everything cannot flood the console", async () => {
  const { net, warnings } = setUp();
  const host = net.bus("host");
  const classes = Array.from({ length: 100 }, (_, n) => Message(`Event${n}`));
  rawPeer(net, host, { allow: {} }).greet(
    { id: "mock", nonce: "n" },
    { hears: classes.map((type) => type.messageName) },
  );
  await net.settle();
  for (const Class of classes) host.publish(new Class());
  expect(warnings).toHaveLength(20);
});

test("warnings: false keeps a bus quiet", async () => {
  const { net, warnings } = setUp();
  const [host, widget] = [net.bus("host", { warnings: false }), net.bus("widget", { warnings: false })];
  widget.on(Note, () => {});
  wire(net, host, widget, { allow: {} }, { allow: "all" });
  host.connect(toPort(net.channel()[0].port(true)));
  await net.settle();
  host.publish(note());
  await net.pass(6000);
  expect(warnings).toEqual([]);
  expect(() => createBus({ name: "odd", warnings: "no" as never })).toThrow("warnings must be true or false");
});
