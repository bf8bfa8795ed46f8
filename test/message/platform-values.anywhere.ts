// Objects that a clone or JSON would change: each arrives whole, or is refused at the sender with its path.
import { Message, toEnvelope, transfer, type BusError } from "postbus";
import * as z from "zod";
import { describe, expect, test } from "../harness/index.js";
import { byBus, linked } from "./buses.js";

class Money {
  readonly cents = 5;
  get [Symbol.toStringTag]() {
    return "Money";
  }
}
class Disguised {
  readonly cents = 5;
  get [Symbol.toStringTag]() {
    return "Date";
  }
}
class Tags extends Set<string> {}

const boxOf = (value: z.ZodType): any => Message("Box", { value });
const failure = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.fail("It arrived."),
    (error: BusError) => error,
  );

async function expectRefusal(sending: Promise<unknown>, path: string) {
  const { code, message } = await failure(sending);
  expect([code, message]).toEqual(["unserializable", expect.stringContaining(`${path} cannot be`)]);
}

describe("in a z.unknown() on a text link", () => {
  const values = {
    "a URL": () => new URL("https://example.com/"),
    "an instance": () => new Money(),
    "a RegExp": () => /a/,
  };
  for (const [name, make] of Object.entries(values)) {
    for (const state of ["connecting", "open"]) {
      test(`${name} is unserializable while the link is ${state}`, async () => {
        const Box = boxOf(z.unknown());
        const { near, far } = linked([Box], { json: true });
        far.handle(Box, () => {});
        if (state === "open") await near.request(new Box({ value: 1 }));
        await expectRefusal(near.request(new Box({ value: { list: [1, make()] } })), "Box.value.list[1]");
        await near.request(new Box({ value: { list: [1] } }));
      });
    }
  }
});

describe("a described object", () => {
  const refused: Record<string, () => [z.ZodType, unknown]> = {
    "a URL": () => [z.instanceof(URL), new URL("https://example.com/")],
    URLSearchParams: () => [z.instanceof(URLSearchParams), new URLSearchParams("a=1")],
    Headers: () => [z.custom(), new Headers()],
    "a WeakMap": () => [z.custom(), new WeakMap()],
    "an instance with a tag of its own": () => [z.custom(), new Money()],
    "an instance with the tag of a built-in": () => [z.custom(), new Disguised()],
    "a subclass of Set": () => [z.instanceof(Tags), new Tags()],
    "an AggregateError": () => [z.instanceof(Error), new AggregateError([new Error("inner")], "outer")],
    "an error with a field": () => [z.instanceof(Error), Object.assign(new Error("gone"), { status: 404 })],
  };
  for (const [name, make] of Object.entries(refused)) {
    test(`is refused with its path: ${name}`, async () => {
      const [schema, value] = make();
      await expectRefusal(byBus(new (boxOf(z.array(schema)))({ value: [value] })), "Box.value[0]");
    });
  }

  test("arrives whole if a clone keeps it", async () => {
    const Box = boxOf(z.tuple([z.instanceof(RegExp), z.instanceof(Error), z.instanceof(Blob)]));
    const { value } = await byBus(new Box({ value: [/a/giu, new RangeError("far"), new Blob(["text"])] }));
    expect([String(value[0]), String(value[1]), await value[2].text()]).toEqual(["/a/giu", "RangeError: far", "text"]);
  });
});

describe("in a transfer(), what can move moves and the rest is copied", () => {
  const header = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
  const copied: Record<string, [make: () => object, skip?: { node: string }]> = {
    "a WebAssembly.Module": [() => new WebAssembly.Module(header)],
    "a Blob": [() => new Blob(["text"])],
    "a RegExp": [() => /a/],
    "a DOMRect": [() => new DOMRect(1, 2, 3, 4), { node: "Node has no DOMRect" }],
    "an ImageData": [() => new ImageData(1, 1), { node: "Node has no ImageData" }],
  };
  for (const [name, [make, skip]] of Object.entries(copied)) {
    test(`a buffer and a port beside ${name}`, { skip }, async () => {
      const Box = boxOf(transfer(z.unknown()));
      const { port1, port2 } = new MessageChannel();
      const sent = { buffer: new ArrayBuffer(8), port: port1, other: make() };
      const { value } = await byBus(new Box({ value: sent }));
      expect([sent.buffer.byteLength, value.buffer.byteLength]).toEqual([0, 8]);
      expect(value.other).toBeInstanceOf(sent.other.constructor);
      expect(value.other).not.toBe(sent.other);
      const heard = new Promise((resolve) => (value.port.onmessage = ({ data }: MessageEvent) => resolve(data)));
      port2.postMessage("through");
      expect(await heard).toBe("through");
      port2.close();
      expect(Object.keys(toEnvelope(new Box({ value: sent.other })))).toEqual(["Box"]);
    });
  }
});
