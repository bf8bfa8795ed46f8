import fc from "fast-check";
import { BusError, fromEnvelope, fromJSON, Message, toEnvelope, toJSONSchema, type AnyClass } from "postbus";
import { describe, expect, test } from "vitest";
import { envelopeFromJSON } from "../../src/message/json/read.js";
import { envelopeToJSON } from "../../src/message/json/write.js";
import { lasting, runs } from "../properties/runs.js";
import { validatorFor } from "./ajv.js";
import { samples, type Sample } from "./arbitraries.js";
import { byClone, byJSON, flavours } from "./support.js";

const box = ([{ schema }, value]: [Sample, unknown]) => new (Message("Box", { value: schema }))({ value });

/** The result of `action`, or `undefined` if it throws a BusError with one of `codes`. */
function unless<T>(codes: string[], action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof BusError && codes.includes(error.code)) return undefined;
    throw error;
  }
}

/** Replaces, or adds beside, one value somewhere in `data`. */
function damage(data: unknown, turns: number[], key: string, junk: unknown): unknown {
  const [turn, ...later] = turns;
  if (turn === undefined || typeof data !== "object" || !data) return junk;
  const entries = Object.entries(data);
  const [picked = key, inner] = entries[turn % (entries.length + 1)] ?? [];
  const changed = damage(inner, later, key, junk);
  if (!Array.isArray(data)) return { ...data, [picked]: changed };
  return data.toSpliced(turn % (data.length + 1), 1, changed);
}

/** Fails if anything in `value` has had its prototype replaced by the sender's data. */
function expectUnpolluted(value: unknown): void {
  if (typeof value !== "object" || !value) return;
  expect("polluted" in value && !Object.hasOwn(value, "polluted")).toBe(false);
  for (const inner of value instanceof Map || value instanceof Set ? value : Object.values(value))
    expectUnpolluted(inner);
}

const hostileKeys = fc.oneof(
  fc.constant("__proto__"),
  fc.constantFrom("constructor", "toJSON", "$date", "_isoformat", "a"),
);
const turns = fc.array(fc.nat(5), { maxLength: 6 });
const polluting = fc.constantFrom(
  { polluted: true },
  { prototype: { polluted: true } },
  '{"__proto__":{"polluted":true}}',
);
const everything = {
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withTypedArray: true,
  withBoxedValues: true,
  withSparseArray: true,
  withNullPrototype: true,
  maxDepth: 2,
};

describe.each(flavours)("with $flavour", lasting(60_000), ({ z }) => {
  const clear = samples(z, { unions: false });
  const any = samples(z, { unions: true });

  test("a random message comes back equal, by clone and by JSON", () => {
    const property = fc.property(clear, (drawn) => {
      const message = box(drawn);
      for (const copy of [byClone(message), byJSON(message)]) {
        expect(copy).toEqual(message);
        expect(copy.equals(message)).toBe(true);
      }
    });
    fc.assert(property, runs(300));
  });

  test("with overlapping unions, it comes back equal or is refused before it leaves", () => {
    const property = fc.property(any, (drawn) => {
      const message = box(drawn);
      const classes = [message.constructor as AnyClass];
      const envelope = unless(["unserializable"], () => toEnvelope(message));
      // In a union, z.unknown() also takes the other option's instances, and they are then cloned as they are.
      if (envelope && !String(drawn[0]).includes("unknown")) {
        expect(message.equals(fromEnvelope(structuredClone(envelope), classes))).toBe(true);
      }
      const text = unless(["unserializable"], () => JSON.stringify(message));
      if (text) expect(message.equals(fromJSON(text, classes))).toBe(true);
    });
    fc.assert(property, runs(600));
  });

  test("what is written fits the JSON Schema", () => {
    const property = fc.property(any, (drawn) => {
      const message = box(drawn);
      const json = unless(["unserializable"], () => message.toJSON());
      fc.pre(json !== undefined);
      expect(validatorFor(toJSONSchema([message.constructor as AnyClass]))(json)).toEqual([]);
    });
    fc.assert(property, runs(60));
  });

  test("damaged JSON data is read or refused, and reaches no prototype", () => {
    const junk = fc.oneof(polluting, fc.jsonValue({ maxDepth: 2 }));
    const property = fc.property(clear, turns, hostileKeys, junk, (drawn, path, key, value) => {
      const message = box(drawn);
      const text = JSON.stringify(damage(message.toJSON(), [0, ...path], key, value));
      const classes = [message.constructor as AnyClass];
      expectUnpolluted(unless(["invalid"], () => fromJSON(text, classes)));
      expectUnpolluted(unless(["invalid"], () => envelopeFromJSON(JSON.parse(text), classes)));
      expect({}).not.toHaveProperty("polluted");
    });
    fc.assert(property, runs(300));
  });

  test("damaged bytes are read or refused", () => {
    const encodings = fc.constantFrom("utf8" as const, "utf16le" as const);
    const property = fc.property(
      clear,
      encodings,
      fc.nat(),
      fc.nat(3),
      fc.uint8Array({ maxLength: 3 }),
      (drawn, encoding, at, cut, junk) => {
        const message = box(drawn);
        const type = message.constructor as AnyClass;
        const bytes = [...Buffer.from(JSON.stringify(message), encoding)];
        const damaged = new Uint8Array(bytes.toSpliced(at % bytes.length, cut, ...junk));
        expect(unless(["invalid"], () => fromJSON(damaged, [type])) ?? message).toBeInstanceOf(type);
      },
    );
    fc.assert(property, runs(200));
  });

  test("a damaged envelope is decoded, relayed as JSON or refused, and stays as it was", () => {
    const junk = fc.oneof(polluting, fc.anything(everything));
    const property = fc.property(clear, turns, hostileKeys, junk, (drawn, path, key, value) => {
      const message = box(drawn);
      const classes = [message.constructor as AnyClass];
      const envelope = structuredClone(damage(toEnvelope(message), [0, ...path], key, value)) as Record<
        string,
        unknown
      >;
      const before = fc.stringify(envelope);
      expectUnpolluted(unless(["invalid"], () => fromEnvelope(envelope, classes)));
      expectUnpolluted(unless(["invalid", "unserializable"], () => envelopeToJSON(envelope, classes)));
      expect(fc.stringify(envelope)).toBe(before);
      expect({}).not.toHaveProperty("polluted");
    });
    fc.assert(property, runs(300));
  });
});
