// Values made by an iframe, for which `instanceof` is false.
import { fromEnvelope, Message, oneWay, transfer } from "postbus";
import * as z from "zod";
import * as mini from "zod/mini";
import { expect, onTestFinished, test } from "../harness/index.js";
import { byBus } from "./buses.js";

function otherRealm(): typeof globalThis {
  const iframe = document.body.appendChild(document.createElement("iframe"));
  onTestFinished(() => iframe.remove());
  return iframe.contentWindow as unknown as typeof globalThis;
}

const boxOf = (value: z.core.$ZodType): any => Message("Box", { value });

test("another realm's date is accepted wherever a date is, and arrives as one", async () => {
  const date = new (otherRealm().Date)(5);
  const seconds = z.codec(z.number(), z.date(), { encode: Number, decode: (n) => new Date(n) });
  const schemas = [
    z.date(),
    mini.date(),
    z.date().nullish(),
    z.union([z.number(), z.date()]),
    seconds,
    oneWay(z.date()),
  ];
  for (const schema of schemas) {
    const box = new (boxOf(z.array(schema)))({ value: [date] });
    for (const { value } of [box, await byBus(box), await byBus(box, { json: true })]) {
      expect([value[0] instanceof Date, +value[0]]).toEqual([true, 5]);
    }
  }
});

test("another realm's date is still checked", () => {
  const { Date: OtherDate } = otherRealm();
  const Box = boxOf(z.date().min(new Date(10)));
  expect(() => new Box({ value: new OtherDate(5) })).toThrow(/value: Too small/);
  expect(() => new Box({ value: new OtherDate(NaN) })).toThrow(/value: Invalid input/);
  expect(() => fromEnvelope({ Box: { value: new OtherDate(5) } }, [Box])).toThrow(/value: Too small/);
});

test("another realm's objects, lists, maps and sets are accepted and checked", async () => {
  const other = otherRealm();
  const Box = boxOf(
    z.record(z.string(), z.strictObject({ list: z.array(z.int()), map: z.map(z.int(), z.set(z.int())) })),
  );
  const make = (realm: typeof globalThis, member: number) => {
    const inner = { list: realm.Array.of(1), map: new realm.Map([[2, new realm.Set([member])]]) };
    return Object.assign(new realm.Object(), { a: Object.assign(new realm.Object(), inner) });
  };
  expect((await byBus(new Box({ value: make(other, 3) }))).value).toEqual(make(globalThis, 3));
  expect(() => new Box({ value: make(other, 0.5) })).toThrow(/^Invalid Box: value\.a\.map/);
});

test("where z.instanceof() refuses another realm's value, the error says so", () => {
  const value = new (otherRealm().Uint8Array)(1);
  const bytes = z.instanceof(Uint8Array);
  for (const schema of [bytes, mini.instanceof(Uint8Array), transfer(bytes), bytes.refine(Boolean)]) {
    expect(() => new (boxOf(schema))({ value })).toThrow(/value: This Uint8Array is from another realm/);
    expect(() => new (boxOf(schema))({ value: new Int8Array(1) })).toThrow(/value: Invalid input/);
  }
});
