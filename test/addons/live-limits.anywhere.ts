import { createEndpoint, finalizer, proxy, releaseProxy, transferHandlers, wrap, type Remote } from "comlink";
import { Message, toPort, type AnyClass, type AnyMessage } from "postbus";
import { live } from "postbus/comlink";
import * as z from "zod";
import { eventually, expect, fn, onTestFinished, spyOn, test } from "../harness/index.js";
import { Counter, Lent, LentPort } from "./fixtures/live-messages.js";
import { join, openBus } from "./stage.js";

// oxlint-disable-next-line typescript/no-explicit-any -- these tests try what the types forbid
type Anything = any;

function send<K extends AnyClass>(message: AnyMessage, receivedAs: K): Promise<InstanceType<K>> {
  const [owner, receiver] = [openBus("owner"), openBus("receiver")];
  const received = new Promise<InstanceType<K>>((resolve) => receiver.on(receivedAs, resolve));
  join(owner, receiver);
  owner.publish(message);
  return received;
}

async function remoteOf(value: object): Promise<Anything> {
  return (await send(new Lent({ value }), Lent)).value;
}

async function portOf(value: object): Promise<MessagePort> {
  const port = (await send(new Lent({ value }), LentPort)).value;
  onTestFinished(() => port.close());
  return port;
}

function exchange(port: MessagePort, command: object): Promise<Anything> {
  port.postMessage({ id: "1", ...command });
  return new Promise((resolve) => (port.onmessage = ({ data }) => resolve(data)));
}

const refused = { name: "throw", value: { value: { message: expect.stringContaining("A live() value") } } };

class Account extends Counter {
  readonly ran = fn();
  readonly inner = { run: (): unknown => this.ran() };
  get lazy(): () => void {
    this.ran();
    return () => {};
  }
}

test("Comlink's own wrap() can call a method, an inherited one too, and can do nothing else", async () => {
  const account = new Account();
  const remote: Anything = wrap(await portOf(account));
  expect(await remote.add(2)).toBe(2);
  await expect(Promise.resolve(remote.count)).rejects.toThrow("can only be called");
  await expect(new remote.constructor()).rejects.toThrow("can only be called");
  await expect(remote[createEndpoint]()).rejects.toThrow("can only be called");
});

test("the owner refuses to set a property", async () => {
  const account = new Account();
  const port = await portOf(account);
  for (const path of [["count"], ["__proto__", "polluted"], ["add"]]) {
    expect(await exchange(port, { type: "SET", path, value: { type: "RAW", value: 9 } })).toMatchObject(refused);
  }
  expect(Object.keys(account)).toEqual(["count", "ran", "inner"]);
  expect(account.count).toBe(0);
  expect("polluted" in account).toBe(false);
});

test("no path leads past an object's own methods, and no getter runs", async () => {
  const account = new Account();
  const port = await portOf(account);
  const paths = [
    [],
    ...Object.getOwnPropertyNames(Object.prototype).map((name) => [name]),
    ["constructor", "constructor"],
    ["add", "call"],
    ["add", "constructor"],
    ["inner", "run"],
    ["lazy"],
    ["count"],
    ["missing"],
    [["constructor"]],
    [["add"]],
    [Object("add")],
    [null],
    "add",
    { length: 1, 0: "add" },
    null,
  ];
  for (const path of paths) expect(await exchange(port, { type: "APPLY", path })).toMatchObject(refused);
  expect(account.ran).not.toHaveBeenCalled();
  expect(account.count).toBe(0);
});

test("no path leads from a callback to what functions inherit", async () => {
  const ran = fn();
  for (const callback of [() => ran(), async () => ran(), function () {}]) {
    const port = await portOf(callback);
    for (const name of [...Object.getOwnPropertyNames(Function.prototype), "prototype", "__proto__", "valueOf"]) {
      expect(await exchange(port, { type: "APPLY", path: [name] })).toMatchObject(refused);
    }
  }
  expect(ran).not.toHaveBeenCalled();
});

test("an object's own method may be named call, and the object may have no prototype", async () => {
  const phone = Object.assign(Object.create(null) as object, { call: (number: string) => `ringing ${number}` });
  expect(await (await remoteOf(phone)).call("12")).toBe("ringing 12");
});

test("odd arguments are refused without running the app's transfer handlers, and the next call works", async () => {
  const deserialize = fn();
  transferHandlers.set("app", { canHandle: (_): _ is never => false, serialize: () => [0, []], deserialize });
  onTestFinished(() => transferHandlers.delete("app"));
  const callback = fn(() => "called");
  const port = await portOf(callback);
  for (const junk of [null, 5, "text", [], { id: {} }]) port.postMessage(junk);
  const lists = [
    [{ type: "HANDLER", name: "app" }],
    [{ type: "HANDLER", name: "throw", value: { isError: false } }],
    [{ type: "HANDLER", name: "proxy", value: {} }],
    [null],
    Object.assign([], { length: 1_000_000 }),
    { length: 1 },
    "text",
  ];
  for (const argumentList of lists) {
    expect(await exchange(port, { type: "APPLY", path: [], argumentList })).toMatchObject(refused);
  }
  expect(deserialize).not.toHaveBeenCalled();
  expect(callback).not.toHaveBeenCalled();
  expect(await exchange(port, { type: "APPLY", path: [] })).toMatchObject({ value: "called" });
});

test("a result or an argument that is marked with proxy() is held to the same rules", async () => {
  const result = await (await remoteOf(() => proxy(new Counter())))();
  expect(await result.add(1)).toBe(1);
  await expect(result.constructor.constructor("return 1")).rejects.toThrow("can only be called");

  const prying = await remoteOf((argument: Anything) => argument.constructor.constructor("return 1"));
  await expect(prying(proxy(new Counter()))).rejects.toThrow("can only be called");
});

test("reading, setting or constructing on a remote says to use a method", async () => {
  const remote = await remoteOf(new Counter());
  const advice = "give the object a method";
  await expect(Promise.resolve(remote.count)).rejects.toThrow(advice);
  await expect(new remote()).rejects.toThrow(advice);
  expect(() => (remote.count = 1)).toThrow(advice);
});

test("a remote can be sent on, and still reaches only the methods", async () => {
  const counter = new Counter();
  const second = await remoteOf(await remoteOf(counter));
  expect(await second.add(3)).toBe(3);
  await expect(second.hasOwnProperty("count")).rejects.toThrow("can only be called");
});

test("releasing closes the ports of both sides", async () => {
  const finalize = fn();
  const remote: Remote<() => void> = await remoteOf(Object.assign(() => {}, { [finalizer]: finalize }));
  const [post, close] = [spyOn(MessagePort.prototype, "postMessage"), spyOn(MessagePort.prototype, "close")];
  onTestFinished(() => [close, post].forEach((spy) => spy.mockRestore()));
  await remote();
  const ports = post.mock.contexts.filter((_, index) => typeof post.mock.calls[index]![0].id === "string");
  remote[releaseProxy]();
  remote[releaseProxy]();
  await eventually(() => expect(finalize).toHaveBeenCalledTimes(1));
  expect(ports.map((port) => close.mock.contexts.includes(port))).toEqual([true, true]);
});

test("each send of one message lends the value anew, also to the bus's own handler", async () => {
  const bus = openBus("page");
  const counter = new Counter();
  bus.handle(Lent, async ({ value }) => {
    await (value as Remote<Counter>).add(1);
    value[releaseProxy]();
  });
  const message = new Lent({ value: counter });
  await bus.request(message);
  await bus.request(message);
  expect(counter.count).toBe(2);
});

test("a live field may be optional or sit in a list", async () => {
  class Steps extends Message("Steps", {
    steps: z.array(live<() => number>()),
    done: z.optional(live<() => void>()),
  }) {}
  const { steps, done } = await send(new Steps({ steps: [() => 1, () => 2] }), Steps);
  expect(await Promise.all(steps.map((step) => step()))).toEqual([1, 2]);
  expect(done).toBeUndefined();
});

test("printing, comparing or copying a received message calls nothing", async () => {
  const message = await send(new Lent({ value: () => {} }), Lent);
  const post = spyOn(MessagePort.prototype, "postMessage");
  onTestFinished(() => post.mockRestore());
  expect(message.toString()).toMatch(/^Lent\(value=/);
  expect(message.equals(message.with({}))).toBe(true);
  expect(post).not.toHaveBeenCalled();
});

test("a value that is no function or object is invalid", () => {
  expect(() => new Lent({ value: 5 as never })).toThrow("Expected a function, or an object with methods");
});

test("a text link refuses a live field, and names it", async () => {
  const [near, far] = [openBus("near"), openBus("far")];
  const { port1, port2 } = new MessageChannel();
  far.handle(Lent, () => {});
  far.connect(toPort(port2, { json: true }), { allow: { incoming: [Lent] } });
  near.connect(toPort(port1, { json: true }), { allow: { outgoing: [Lent] } });
  await expect(near.request(new Lent({ value: () => {} }))).rejects.toMatchObject({
    code: "unserializable",
    message: expect.stringMatching(/Lent\.value.*JSON/),
  });
});

test("a remote goes on working after its bus has closed", async () => {
  const bus = openBus("page");
  const received = new Promise<Lent>((resolve) => bus.on(Lent, resolve));
  bus.publish(new Lent({ value: new Counter() }));
  const remote = (await received).value as Remote<Counter>;
  bus.close();
  expect(await remote.add(2)).toBe(2);
});

const noClose = "a MessagePort has no close event";
const onlyNode = { skip: { chromium: noClose, firefox: noClose, webkit: noClose } };

test("a call rejects when the owner's port closes, as it does when its thread ends", onlyNode, async () => {
  const { port1, port2 } = new MessageChannel();
  const { value } = await send(new LentPort({ value: port2 }), Lent);
  const call = (value as Remote<() => void>)();
  port1.close();
  await expect(call).rejects.toMatchObject({ code: "disconnected" });
});
