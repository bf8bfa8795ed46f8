// An object is made in another way once its shape has come up a few hundred times, so each test has long lists.
import { fromEnvelope, Message, toEnvelope } from "postbus";
import * as z from "zod";
import { expect, test } from "../harness/index.js";

const ROWS = 450;

function expectKept(keys: string[], field: z.ZodType, has: (row: number, at: number) => boolean = () => true) {
  const Table = Message("Table", { rows: z.array(z.object(Object.fromEntries(keys.map((key) => [key, field])))) });
  const values = [1, 0.5, "text", null, undefined];
  const entries = Array.from({ length: ROWS }, (_, row) =>
    keys.flatMap((key, at) => (has(row, at) ? [[key, values[(row + at) % values.length]] as const] : [])),
  );
  const made = new Table({ rows: entries.map((each, row) => Object.fromEntries(row % 3 ? each : each.toReversed())) });
  const text = (rows: (readonly unknown[])[][]) => rows.map((row) => row.map((entry) => entry.join(":")).join());
  for (const { rows } of [made, fromEnvelope(toEnvelope(made), [Table])]) {
    expect(text(rows.map((row) => Object.entries(row)))).toEqual(text(entries));
    expect(rows.every((row) => Object.getPrototypeOf(row) === Object.prototype)).toBe(true);
  }
}

const named = (prefix: string, length: number) => Array.from({ length }, (_, at) => prefix + at);
const optional = z.union([z.string(), z.number()]).nullish();

test("objects of every width keep their keys, their order and their values", () => {
  for (const width of [0, 1, 5, 6, 7, 12, 13, 33, 129]) expectKept(named("wide", width), optional);
});

test("a missing key stays missing, however many may be and whichever are", () => {
  expectKept(named("few", 7), optional, (row, at) => row % 2 === 0 || at % 3 > 0);
  expectKept(named("any", 9), optional, (row, at) => ((row >> at) & 1) === 1);
  expectKept(named("many", 60), optional, (row, at) => at !== 59 && at !== row % 2 && (row < 300 || at !== 58));
});

test("an app with hundreds of shapes gets them all right", () => {
  for (let kind = 0; kind < 20; kind++) expectKept(named(`kind${kind}_`, 31), optional);
});

test("a class's instances are alike however many there have been, and a setter of its own runs once for each", () => {
  const Point = Message("Point", { x: z.number(), label: z.string() });
  let sets = 0;
  const Watched = Message("Watched", { x: z.number() });
  Object.defineProperty(Watched.prototype, "x", {
    set() {
      sets++;
    },
  });
  for (let x = 0; x < ROWS; x++) {
    expect(Object.entries(new Point({ label: "a", x }))).toEqual(Object.entries({ x, label: "a" }));
    void new Watched({ x });
  }
  expect(sets).toBe(ROWS);
});

test("a subclass's setter runs once, however many instances its base has had", () => {
  const Base = Message("Base", { x: z.number() });
  class Watched extends Base {}
  const set: number[] = [];
  Object.defineProperty(Watched.prototype, "x", {
    set(x) {
      set.push(x);
    },
  });
  for (let x = 0; x < ROWS; x++) void new Base({ x });
  void new Watched({ x: 7 });
  expect(set).toEqual([7]);
});

test('a key named "__proto__" never sets a prototype', () => {
  const Table = Message("Table", { rows: z.array(z.custom<object>()) });
  const rows = Array.from({ length: ROWS }, () => JSON.parse('{"a":1,"__proto__":{"admin":true}}'));
  for (const row of fromEnvelope(toEnvelope(new Table({ rows })), [Table]).rows) {
    expect([Object.keys(row), "admin" in row]).toEqual([["a", "__proto__"], false]);
  }
});
