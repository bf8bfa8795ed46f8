import { fromEnvelope, Message, toEnvelope, transfer, type AnyClass, type AnyMessage } from "postbus";
import { describe, expect, onTestFinished, test } from "vitest";
import * as classic from "zod";
import { encode } from "../../src/message/codec/encode.js";
import { flavours, refusal, zodMinor } from "./support.js";

function send<M extends AnyMessage>(message: M): M {
  const payload = encode(message);
  const clone = structuredClone(payload.envelope, { transfer: payload.transfer });
  return fromEnvelope(clone, [message.constructor as AnyClass<M>]);
}

describe.each(flavours)("with $flavour", ({ z }) => {
  const bytes = z.instanceof(Uint8Array);
  class Moved extends Message("Moved", { data: transfer(bytes) }) {}
  class Copied extends Message("Copied", { data: bytes }) {}

  test("a transfer field moves, and the same schema elsewhere still copies", () => {
    const [moved, copied] = [new Uint8Array([1, 2]), new Uint8Array([1, 2])];
    expect([...send(new Moved({ data: moved })).data, ...send(new Copied({ data: copied })).data]).toEqual([
      1, 2, 1, 2,
    ]);
    expect([moved.length, copied.length]).toEqual([0, 2]);
  });

  test("toEnvelope and toJSON move nothing", () => {
    const message = new Moved({ data: new Uint8Array(2) });
    toEnvelope(message);
    message.toJSON();
    expect(message.data.length).toBe(2);
  });

  test("it works at any depth, and around a whole structure", () => {
    const buffer = z.instanceof(ArrayBuffer);
    const Deep = Message("Deep", {
      inside: z.map(z.string(), z.array(z.optional(z.union([z.string(), transfer(buffer)])))),
      nested: Moved.schema(),
      around: transfer(z.object({ buffers: z.array(buffer), blob: z.instanceof(Blob), any: z.unknown() })),
      after: buffer,
    });
    const [a, b, c, d, e] = [1, 2, 3, 4, 5].map((length) => new ArrayBuffer(length));
    const around = { buffers: [c!], blob: new Blob([]), any: { d } };
    const deep = new Deep({
      inside: new Map([["k", [a, undefined]]]),
      nested: new Moved({ data: new Uint8Array(b!) }),
      around,
      after: e!,
    });
    expect(encode(deep).transfer?.map((moved) => (moved as ArrayBuffer).byteLength)).toEqual([1, 2, 3, 4]);
  });

  test("two fields on one buffer both arrive", () => {
    const Pair = Message("Pair", {
      whole: transfer(bytes),
      again: transfer(z.instanceof(ArrayBuffer)),
      part: transfer(bytes),
    });
    const whole = new Uint8Array([1, 2, 3]);
    const pair = send(new Pair({ whole, again: whole.buffer, part: whole.subarray(1) }));
    expect([[...pair.whole], pair.again.byteLength, [...pair.part]]).toEqual([[1, 2, 3], 3, [2, 3]]);
  });

  test.each([
    ["a pooled Buffer", () => Buffer.from([1, 2, 3])],
    ["a view of wasm memory", () => new Uint8Array(new WebAssembly.Memory({ initial: 1 }).buffer, 8, 3).fill(7)],
    ["a view of shared memory", () => new Uint8Array(new SharedArrayBuffer(64), 8, 3).fill(7)],
  ])("of %s only its own bytes leave, and the memory stays", (_, make) => {
    for (const type of [Moved, Copied]) {
      const data = make() as Uint8Array<ArrayBuffer>;
      const arrived = send(new type({ data })).data;
      expect([data.length, arrived.buffer.byteLength]).toEqual([3, 3]);
      expect([...arrived]).toEqual([...data]);
      expect(encode(new type({ data })).borrowed).toBe(false);
    }
  });

  test("a part of a buffer keeps its type", () => {
    const Views = Message("Views", { floats: z.instanceof(Float64Array), view: z.instanceof(DataView) });
    const floats = new Float64Array([1, 2, 3]);
    const views = send(new Views({ floats: floats.subarray(1, 2), view: new DataView(floats.buffer, 16) }));
    expect([[...views.floats], views.view.getFloat64(0, true), views.view.buffer.byteLength]).toEqual([[2], 3, 8]);
  });

  test("whole shared memory stays shared, and is not listed to be moved", () => {
    const data = new Uint8Array(new SharedArrayBuffer(1));
    send(new Moved({ data: data as never })).data[0] = 9;
    expect(data[0]).toBe(9);
  });

  test("binary data is borrowed but not opaque, and counts by its length", () => {
    const payload = encode(new Copied({ data: new Uint8Array(1600) }));
    expect(payload).toMatchObject({ borrowed: true, opaque: false });
    expect(payload.size).toBeGreaterThan(100);
  });

  test("a codec that encodes to a port makes one for each send, and no other", () => {
    const ports: MessagePort[] = [];
    onTestFinished(() => ports.forEach((port) => port.close()));
    const open = () => (ports.push(new MessageChannel().port1), ports.at(-1)!);
    const callback = z.codec(z.instanceof(MessagePort), z.custom<() => void>(), {
      encode: open,
      decode: () => () => {},
    });
    const Call = Message("Call", { done: z.optional(transfer(callback)) });
    const call = new Call({ done: () => {} });
    expect([String(call), call.with({}).equals(call), encode(new Call()).transfer, ports]).toEqual([
      "Call(done=function)",
      true,
      undefined,
      [],
    ]);
    expect(encode(call).transfer![0]).toBe(ports[0]);
    expect(send(call).done).toBeTypeOf("function");
    expect(ports).toHaveLength(2);
    expect(refusal(() => call.toJSON()).code).toBe("unserializable");
  });

  test("a wrong value is still named by its class", () => {
    expect(refusal(() => new Moved({ data: [] as never })).message).toMatch(/(expected|not instance of) Uint8Array/);
  });
});

test("the schema keeps its methods, and what they derive still moves", () => {
  const data = transfer(classic.instanceof(ArrayBuffer))
    .refine((buffer) => buffer.byteLength > 0)
    .describe("Pixels")
    .optional();
  const Tile = Message("Tile", { data });
  expect(encode(new Tile({ data: new ArrayBuffer(1) })).transfer).toHaveLength(1);
  // In the oldest zod, a refined z.instanceof() forgets its class.
  if (zodMinor > 1) expect(new Tile({ data: new ArrayBuffer(1) }).toJSON()).toEqual({ Tile: { data: "AA==" } });
  expect(refusal(() => new Tile({ data: new ArrayBuffer(0) })).code).toBe("invalid");
});

test("transfer() takes a schema, not a value", () => {
  expect(() => transfer(new ArrayBuffer(1) as never)).toThrow("takes a schema");
});
