// The classes of the frozen samples, and what each sample means. Like the samples, they never change.
import { Failure, Message, oneOf } from "postbus";
import * as z from "zod";

export class Complex {
  constructor(
    readonly re: number,
    readonly im: number,
  ) {}
}
const complex = z.codec(z.tuple([z.number(), z.number()]), z.instanceof(Complex), {
  encode: ({ re, im }): [number, number] => [re, im],
  decode: ([re, im]) => new Complex(re, im),
});

export class Person extends Message("Person", { name: z.string(), admin: z.boolean().default(false) }) {}
export class Robot extends Message("Robot", { serial: z.bigint() }) {}
export class Everything extends Message("Everything", {
  text: z.string(),
  numbers: z.array(z.number()),
  nothing: z.null(),
  absent: z.string().optional(),
  when: z.date(),
  big: z.bigint(),
  map: z.map(z.string(), z.date()),
  set: z.set(z.number()),
  bytes: z.instanceof(Uint8Array),
  floats: z.instanceof(Float32Array),
  pair: z.tuple([z.string(), z.date()]),
  people: z.record(z.string(), Person.schema()),
  either: z.array(oneOf(Person, Robot)),
  complex,
  free: z.unknown(),
}) {}
export class Refused extends Failure("Refused", { message: z.string(), until: z.date() }) {}
export class Find extends Message("Find", { name: z.string().min(1) }, { reply: Person, throws: Refused }) {}
export class List extends Message("List", {}, { stream: Robot }) {}
export class Mode extends Message("Mode", { since: z.date() }, { retain: true }) {}
export class Readings extends Message("Readings", {
  rows: z.array(
    z.object({ at: z.date(), value: z.number().nullable(), label: z.string().optional(), ok: z.boolean() }),
  ),
  big: z.bigint(),
}) {}

export const WHEN = new Date("2030-01-02T03:04:05.678Z");

export const messages = [
  new Person({ name: "ada" }),
  new Refused({ message: "Not now", until: WHEN }),
  new List(),
  new Everything({
    text: "2030-01-02 é😀\n",
    numbers: [0, -1.5, 1e21],
    nothing: null,
    when: WHEN,
    big: -(2n ** 70n),
    map: new Map([["start", WHEN]]),
    set: new Set([2, 1]),
    bytes: new Uint8Array([0, 254, 255]),
    floats: new Float32Array([0.5, -2]),
    pair: ["at", WHEN],
    people: { owner: new Person({ name: "ada", admin: true }) },
    either: [new Robot({ serial: 7n }), new Person({ name: "bob" })],
    complex: new Complex(1, -2),
    free: { list: [1, "two", null] },
  }),
];

export const readings = new Readings({
  rows: [
    { at: WHEN, value: -7, label: "é😀", ok: true },
    { at: new Date(0), value: 0.25, ok: false },
    { at: WHEN, value: null, label: undefined, ok: true },
  ],
  big: 5n,
});
