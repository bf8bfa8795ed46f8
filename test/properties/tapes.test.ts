import fc from "fast-check";
import { Message, type BusError } from "postbus";
import { expect, test } from "vitest";
import * as z from "zod";
import { undescribedPlan } from "../../src/message/codec/plan.js";
import { TapeWriter } from "../../src/message/codec/tape-writer.js";
import { ArrivedTape, toWire } from "../../src/wire/taped.js";
import type { Raw } from "../trust/mock.js";
import { check, patience } from "./check.js";
import { exactly } from "./exactly.js";
import { wire } from "./raw.js";
import { runs } from "./runs.js";

const number = fc.oneof(
  fc.double(),
  fc.integer(),
  fc.constantFrom(-0, NaN, 2 ** 28, 2 ** 28 - 1, -(2 ** 28), -(2 ** 28) - 1),
);
const string = fc.oneof(
  fc.string({ unit: fc.constantFrom("a", "\0", "\uD83D", "\uDE00", "é") }),
  fc.constantFrom(256, 257, 16_384, 16_385).map((length) => "\uD83D".repeat(length)),
);

test("any tree comes off a tape as it comes out of a clone", patience, () => {
  const trees = fc.anything({
    key: fc.constantFrom("x", "y", "1", "0", "", "x,y", "constructor", "__proto__"),
    values: [number, string, fc.constantFrom(true, false, null, undefined), fc.array(number)],
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withNullPrototype: true,
    maxDepth: 3,
  });
  const pages = fc.constant(Array.from({ length: 40 }, (_, at) => String(at).padEnd(1000, "é")));
  const property = fc.property(fc.array(fc.oneof({ arbitrary: trees, weight: 9 }, pages)), (tree) => {
    const writer = new TapeWriter();
    writer.write(tree, undescribedPlan());
    const arrived = new ArrivedTape(structuredClone(toWire(writer.toTape())));
    expect(exactly(arrived.readAt(0))).toBe(exactly(structuredClone(tree)));
  });
  fc.assert(property, runs(300));
});

const Row = z.object({ id: z.int(), name: z.string(), at: z.date(), point: z.array(z.number()), big: z.bigint() });
const Table = Message("Table", { rows: z.array(Row) });
const Mirror = Message("Mirror", { rows: z.array(Row) }, { reply: Table });
const rowsOf = (length: number, first: number) =>
  Array.from({ length }, (_, at) => first + at).map((id) => ({
    id,
    name: `row ${id}`,
    at: new Date(id),
    point: [id + 0.5, 0.25],
    big: BigInt(id),
  }));

const PARTS = ["words", "floats", "lengths", "texts", "shapes", "rest"];
const junk = fc.constantFrom<unknown>(
  undefined,
  null,
  0,
  "",
  "text",
  {},
  [],
  [null],
  { length: 1e9 },
  new Uint8Array(4),
);
const word = fc.oneof(fc.integer(), fc.integer({ min: -64, max: 64 }));

/** What is done to one part of a tape. Only a changed entry can leave a tape that is still well formed. */
const damages = fc.record({
  part: fc.constantFrom(...PARTS),
  how: fc.constantFrom("cut", "cut", "replace", "change", "change"),
  at: fc.nat(),
  junk,
  word,
});
type Damage = typeof damages extends fc.Arbitrary<infer T> ? T : never;

function damage(tape: Raw, { part, how, at, junk, word }: Damage): void {
  const whole = tape[part];
  if (how === "replace") tape[part] = junk;
  else if (how === "change" && typeof whole === "string")
    tape[part] = whole.replace(whole[at % whole.length]!, String(junk));
  else if (how === "change") whole[at % whole.length] = Array.isArray(whole) ? junk : word;
  else if (part === "texts") tape[part] = [whole[0].slice(0, at % whole[0].length)];
  else tape[part] = whole.slice(0, at % whole.length);
}

const trials = fc.record({ damage: damages, batched: fc.boolean(), leg: fc.constantFrom("request", "reply", "event") });

test("a damaged tape fails its own messages as invalid, and nothing else", patience, async () => {
  const failed = new Set<string>();
  await check(300, trials, async ({ damage: done, batched, leg }, net) => {
    const [page, worker] = [net.bus("page"), net.bus("worker")];
    const heard: unknown[] = [];
    worker.handle(Mirror, ({ rows }) => new Table({ rows }));
    worker.on(Table, ({ rows }) => heard.push(rows));
    const { link, ends } = wire(net, page, worker);
    await net.settle();

    const sent = batched ? Array.from({ length: 60 }, (_, at) => rowsOf(1, at)) : [rowsOf(60, 0)];
    const ask = (rows: z.infer<typeof Row>[]) =>
      page.request(new Mirror({ rows })).then(
        (reply) => reply.rows,
        (error: BusError) => error.code,
      );
    const before = ask(rowsOf(60, 100));
    await net.settle();
    const asked = sent.map(async (rows) => (leg === "event" ? page.publish(new Table({ rows })) : ask(rows)));
    await net.pass(5);
    if (leg === "reply") {
      while (ends[1].ready) ends[1].deliver();
      await net.pass(5);
    }
    const taped = () => (ends[leg === "reply" ? 0 : 1].inbox as Raw[]).find((each) => each.tape);
    // A sender may hold a batch back until its peer has dealt with what came before.
    for (let step = 0; step < 200 && !taped(); step++) await net.step(step);
    expect(taped()!.kind).toBe(batched ? "batch" : leg);
    damage(taped()!.tape, done);
    await net.settle();
    const after = ask(rowsOf(60, 200));
    await net.settle();

    const codes = net.errors.map((error) => (error as BusError).code);
    const outcomes = leg === "event" ? [...heard, ...codes] : await Promise.all(asked);
    const arrived = outcomes.filter((outcome) => outcome !== "invalid");
    expect(outcomes).toHaveLength(sent.length);
    expect(arrived.filter((outcome) => !Array.isArray(outcome))).toEqual([]);
    expect(codes.filter((code) => code !== "invalid")).toEqual([]);
    if (done.how !== "change") {
      expect(arrived.length).toBeLessThan(sent.length);
      expect(sent).toEqual(expect.arrayContaining(arrived));
    }
    if (arrived.length > 0 && arrived.length < sent.length) failed.add("a part of a batch");
    if (arrived.length < sent.length) failed.add(done.part);
    expect([await before, await after, link.state]).toEqual([rowsOf(60, 100), rowsOf(60, 200), "open"]);
  });
  expect([...failed].sort()).toEqual([...PARTS, "a part of a batch"].sort());
});

const Pair = Message("Pair", { left: z.string(), right: z.number() });
const Swap = Message("Swap", { left: z.string(), right: z.number() }, { reply: Pair });

const SHORT_DAMAGES: [string, "row" | "light", (short: any[]) => unknown][] = [
  ["a row lacks a value", "row", (short) => short.pop()],
  ["a row has a value too many", "row", (short) => short.push(1)],
  ["a row's label is cut", "row", (short) => (short[3] = short[3].slice(0, -2))],
  ["a light tape ends early", "light", (short) => short[4].pop()],
  ["a light tape lacks its strings", "light", (short) => (short[6] = [])],
  ["a light tape lacks a part", "light", (short) => short.pop()],
  ["a light tape's shape is cut", "light", (short) => (short[7] = "[")],
];

for (const behind of ["nothing", "a relay", "a guarded link"]) {
  test.each(SHORT_DAMAGES)(`when %s, that call fails alone, with its handler behind ${behind}`, (_, form, harm) =>
    check(1, fc.constant(0), async (_, net) => {
      const [page, next] = [net.bus("page"), net.bus("next")];
      const worker = behind === "nothing" ? next : net.bus("worker");
      worker.handle(Swap, ({ left, right }) => new Pair({ left, right }));
      worker.handle(Mirror, ({ rows }) => new Table({ rows }));
      const { ends } = wire(net, page, next);
      const options = behind === "a guarded link" ? { allow: "all" as const } : {};
      if (worker !== next) wire(net, next, worker, options, options);
      await net.settle();

      const message = form === "row" ? new Swap({ left: "a", right: 1 }) : new Mirror({ rows: rowsOf(6, 0) });
      const failed = page.request(message).catch((error: unknown) => error);
      expect(ends[1].inbox).toHaveLength(1);
      harm(ends[1].inbox[0] as unknown[]);
      await net.settle();
      const after = page.request(message);
      await net.settle();
      expect(await failed).toMatchObject({ code: "invalid", message: expect.stringContaining("arrived damaged") });
      expect({ ...(await after) }).toEqual({ ...message });
      expect(net.errors).toEqual([]);
    }),
  );
}
