import { failureOf, overEveryTransport, started } from "./rig/index.js";
import { Message } from "postbus";
import * as z from "zod";
import { expect, test } from "../harness/index.js";
import * as m from "./messages.js";

const sample = () =>
  new m.Sample({
    taken: new Date("2024-02-29T12:00:00.123Z"),
    serial: 2n ** 80n,
    tags: new Set(["a", "ü"]),
    circles: new Map([["unit", new m.Circle({ size: 1 })]]),
    squares: { small: new m.Square({ size: 0.5 }) },
    shapes: [new m.Circle({ size: 2 }), new m.Square({ size: 2 })],
    bytes: new Uint8Array([0, 127, 255]),
    wave: new m.Complex(1, -2),
    label: "2024-02-29T12:00:00.123Z",
  });

class OlderGreet extends Message("Greet", { name: z.string(), mood: z.string() }, { reply: m.Line }) {}

overEveryTransport((over) => {
  test("a class's respond() answers, with an instance of its reply", async () => {
    const { bus } = await over.connect();
    expect(await bus.request(new m.Add({ a: 2, b: 3 }))).toStrictEqual(new m.Num({ value: 5 }));
  });

  test("a request without a reply resolves to undefined once it is handled", async () => {
    const { bus, far } = await over.connect();
    expect(await bus.request(new m.Note({ text: "done" }))).toBeUndefined();
    expect((await far()).journal).toEqual(["done"]);
  });

  test("a reply may be any class of a list", async () => {
    const { bus } = await over.connect();
    expect(await bus.request(new m.Draw({ round: true }))).toBeInstanceOf(m.Circle);
    expect(await bus.request(new m.Draw({ round: false }))).toBeInstanceOf(m.Square);
  });

  test("dates, bigints, collections, bytes, codecs and nested classes come back as they left", async () => {
    const { bus } = await over.connect();
    const reply = await bus.request(new m.Mirror({ sample: sample() }));
    expect(reply).toStrictEqual(sample());
    expect(reply.equals(sample())).toBe(true);
  });

  test("a message of thousands of values comes back whole", async () => {
    const { bus } = await over.connect({ observed: false });
    const shapes = Array.from({ length: 1000 }, (_, at) => new (at % 3 ? m.Circle : m.Square)({ size: at / 4 }));
    const large = sample().with({ shapes });
    expect(await bus.request(new m.Mirror({ sample: large }))).toStrictEqual(large);
  });

  test("a handler gets instances of its own classes", async () => {
    const { bus } = await over.connect();
    const { lines } = await bus.request(new m.Classify({ sample: sample() }));
    expect(lines).toEqual(["Classify", "Sample", "Date", "bigint", "Set", "Circle", "Square", "Uint8Array", "Complex"]);
  });

  test("the receiver fills in a default that the sender lacks, and drops a field that it does not know", async () => {
    const { bus } = await over.connect({ also: [OlderGreet] });
    expect((await bus.request(new OlderGreet({ name: "Ada", mood: "fine" }))).text).toBe("Hello, Ada");
  });

  test("what arrives is the message as it was at the call", async () => {
    const { bus } = await over.connect();
    const message = new m.Mirror({ sample: sample() });
    const reply = bus.request(message);
    message.sample.bytes.fill(9);
    message.sample.taken.setTime(0);
    message.sample.shapes.pop();
    expect(await reply).toStrictEqual(sample());
  });

  test("a slow request does not hold up a later one", async () => {
    const { bus } = await over.connect();
    const slow = await started(bus);
    expect((await bus.request(new m.Add({ a: 1, b: 1 }))).value).toBe(2);
    bus.publish(new m.Release());
    expect((await slow.reply).text).toBe("released");
  });

  test("a handler can ask its caller something before it answers", async () => {
    const { bus } = await over.connect();
    bus.handle(m.Double, ({ value }) => new m.Num({ value: value * 2 }));
    expect((await bus.request(new m.AskBack({ value: 21 }))).text).toBe("Num(value=42)");
  });

  test("the bus's own handler comes first, unless the request is addressed", async () => {
    const { bus, link } = await over.connect();
    const undo = bus.handle(m.Greet, () => new m.Line({ text: "local" }));
    const greet = new m.Greet({ name: "Ada" });
    expect((await bus.request(greet)).text).toBe("local");
    const peer = bus.peers.find(({ name }) => name === "far")!;
    for (const to of ["far", link, peer]) expect((await bus.request(greet, { to })).text).toBe("Hello, Ada");
    undo();
    expect((await bus.request(greet)).text).toBe("Hello, Ada");
  });

  test("a value that cannot be sent fails its request alone, with its path", async () => {
    const { bus } = await over.connect();
    const bad = failureOf(bus.request(new m.Anything({ value: { callback: () => {} } })));
    const good = bus.request(new m.Add({ a: 1, b: 2 }));
    expect(await bad).toMatchObject({ code: "unserializable", message: expect.stringContaining("callback") });
    expect((await good).value).toBe(3);
  });
});
