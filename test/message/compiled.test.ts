// This import makes zod compile every schema that is made afterwards, our copies too.
import "zod/compile";
import { fromEnvelope, Message, oneWay } from "postbus";
import { expect, test } from "vitest";
import * as z from "zod";
import { byClone, Complex, complexCodec, refusal } from "./support.js";

const point = z.object({ x: z.number() });

test.each([
  ["an object", point, { x: "a" }],
  ["a list", z.array(point), [{ x: "a" }]],
  ["a map", z.map(z.string(), z.number()), new Map([["x", "a"]])],
])("with compiled schemas, a wrong value in %s is named, the first time and the next", (_, schema, value) => {
  const Box = Message("Box", { value: schema });
  for (const make of [() => new Box({ value } as never), () => fromEnvelope({ Box: { value } }, [Box])]) {
    for (let time = 0; time < 2; time++) expect(refusal(make).message).toMatch(/\.x: .*expected number/);
  }
});

test("with compiled schemas, a later option of a recursive union is taken", () => {
  const tree: z.ZodType = z.union([point, z.object({ y: z.string() }), z.array(z.lazy(() => tree))]);
  const value = [{ y: "a" }, [{ x: 1 }]];
  expect(byClone(new (Message("Box", { value: tree }))({ value })).value).toEqual(value);
});

test("with compiled schemas, codecs, classes and oneWay() work, and each runs once", () => {
  const { codec, calls } = complexCodec(z as never);
  let runs = 0;
  const Inner = Message("Inner", { codec });
  const length = oneWay(z.object({ text: z.string() }).transform(({ text }) => (runs++, text.length)));
  const Box = Message("Box", { map: z.map(z.string(), z.object({ length, inner: Inner.schema() })) });
  const inner = new Inner({ codec: new Complex(1, 2) });
  for (let time = 1; time < 4; time++) {
    const received = byClone(new Box({ map: new Map([["a", { length: { text: "ab" }, inner }]]) }));
    expect(received.map.get("a")).toStrictEqual({ length: 2, inner });
    expect({ ...calls, runs }).toEqual({ encode: time, decode: time, runs: 2 * time });
  }
});
