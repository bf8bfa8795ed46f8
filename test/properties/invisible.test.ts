import fc from "fast-check";
import { fromEnvelope, Message, toEnvelope, type BusError } from "postbus";
import { expect, test } from "vitest";
import * as z from "zod";
import type { Packet } from "../../src/wire/packets.js";
import { pack, unpack } from "../../src/wire/packed.js";
import { Box } from "../bus/messages.js";
import type { Raw } from "../trust/mock.js";
import { check, patience } from "./check.js";
import { exactly } from "./exactly.js";
import { wire } from "./raw.js";

// What is in a z.unknown() is never batched or packed, so these values are all described.
const Leaf = z.union([z.number(), z.nan(), z.literal([Infinity, -Infinity]), z.string(), z.boolean(), z.null()]);
const Cell = z.union([Leaf, z.undefined(), z.bigint(), z.date(), z.array(Leaf), z.map(z.string(), Leaf)]);
const Row = z.object({ a: Cell.optional(), b: Cell.optional(), more: z.record(z.string(), Cell).optional() });
const shape = { n: z.number(), rows: z.array(Row), bytes: z.instanceof(Uint8Array).optional() };
const Table = Message("Table", shape);
const Mirror = Message("Mirror", shape, { reply: Table });
const StrictMirror = Message("Mirror", { ...shape, n: z.number().min(0) }, { reply: Table });

const number = fc.oneof(fc.double(), fc.constantFrom(-0, 0, NaN, 2 ** 28, 2 ** 28 - 1, -(2 ** 28), -(2 ** 28) - 1));
const unit = fc.constantFrom("a", "\0", "\uD83D", "\uDE00", "é");
const string = fc.oneof(fc.string({ unit }), fc.constantFrom("x".repeat(256), "\uD83D".repeat(257)));
const leaf = fc.oneof(number, string, fc.constantFrom(true, false, null));
const key = fc.constantFrom("x", "y", "z", "1", "0", "", "x,y", "constructor");
const cell = fc.oneof(
  { arbitrary: leaf, weight: 6 },
  fc.constant(undefined),
  fc.bigInt(),
  fc.date({ noInvalidDate: true }),
  fc.array(leaf, { maxLength: 3 }),
  fc.array(fc.tuple(key, leaf), { maxLength: 2 }).map((pairs) => new Map(pairs)),
);
const more = fc.array(fc.tuple(key, cell), { maxLength: 3 }).map((pairs) => Object.fromEntries(pairs));
const row = fc.record({ a: cell, b: cell, more }, { requiredKeys: [], noNullPrototype: true });

const floods = fc.record({
  guarded: fc.constantFrom("none", "first", "second"),
  messages: fc.array(
    fc.record({
      rows: fc.array(row, { maxLength: 4 }),
      repeat: fc.constantFrom(1, 1, 1, 1, 1, 1, 1, 30),
      kind: fc.constantFrom(..."request request request event event event bytes invalid uncloneable".split(" ")),
    }),
    { maxLength: 50, size: "max" },
  ),
});

function spoil(value: unknown): void {
  if (typeof value !== "object" || !value) return;
  for (const inner of Object.values(value)) spoil(inner);
  if (value instanceof Date) value.setTime(1);
  else if (value instanceof Map) value.set("spoilt", 1);
  else if (value instanceof Uint8Array) value.fill(9);
  else Reflect.set(value, Array.isArray(value) ? 0 : "a", "spoilt");
}

test("a flood arrives as each message was at its call, and a bad one fails alone", patience, async () => {
  const carriers = new Set<string>();
  await check(100, floods, async ({ guarded, messages }, net) => {
    const [page, relay, worker] = [net.bus("page"), net.bus("relay"), net.bus("worker")];
    const got = { handled: [] as string[], observed: [] as string[], replies: [] as unknown[] };
    const want = structuredClone(got);
    worker.on(Table, (message) => got.handled.push(exactly({ ...message })));
    worker.handle(Box, () => {});
    worker.handle(StrictMirror, (message) => {
      got.handled.push(exactly({ ...message }));
      return new Table({ ...message });
    });
    worker.observe(({ direction, envelope }) => direction === "in" && got.observed.push(exactly(envelope)));
    wire(net, relay, page, guarded === "first" ? { allow: "all" } : {});
    wire(net, worker, relay, guarded === "second" ? { allow: "all" } : {});
    await net.settle();

    const replies: Promise<unknown>[] = [];
    const ask = (message: InstanceType<typeof Mirror> | Box, expected: string) => {
      const reply = page.request(message as InstanceType<typeof Mirror>);
      replies.push(reply.then((table) => exactly({ ...table })).catch((error: BusError) => error.code));
      want.replies.push(expected);
    };
    for (const [n, { rows, repeat, kind }] of messages.entries()) {
      if (kind === "uncloneable") {
        ask(new Box({ value: { method() {} } }), "unserializable");
        continue;
      }
      const fields = { n: kind === "invalid" ? -1 : n, rows: structuredClone(Array(repeat).fill(rows).flat()) };
      const Class = kind === "event" ? Table : Mirror;
      const message = new Class(kind === "bytes" ? { ...fields, bytes: Uint8Array.of(n) } : fields);
      const envelope = structuredClone(toEnvelope(message));
      const alone = exactly({ ...fromEnvelope(envelope, [Table, Mirror]) });
      want.observed.push(exactly(envelope));
      if (kind !== "invalid") want.handled.push(alone);
      if (message instanceof Mirror) ask(message, kind === "invalid" ? "invalid" : alone);
      else page.publish(message);
      for (const value of Object.values(message)) spoil(value);
    }
    await net.settle();
    got.replies = await Promise.all(replies);
    expect(got).toEqual(want);
    expect(net.errors).toEqual([]);
    for (const { posted } of net.ends)
      for (const data of posted) carriers.add(`${(data as Raw).tape ? "taped " : ""}${(data as Raw).kind}`);
  });
  expect([...carriers]).toEqual(expect.arrayContaining(["batch", "taped batch", "taped request", "taped event"]));
});

test("any tree of plain data comes out of packing as it comes out of a clone", patience, async () => {
  const trees = fc.anything({
    key: fc.oneof(key, fc.constant("__proto__")),
    values: [leaf, fc.constant(undefined)],
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    maxDepth: 4,
  });
  await check(500, fc.array(trees), async (tree) => {
    const packed = structuredClone(pack(tree as unknown as Packet));
    expect(exactly(unpack(packed))).toBe(exactly(structuredClone(tree)));
  });
});
