// Checks reuse their state from one object and one message to the next. Nothing of the earlier one may show.
import { Message, toEnvelope } from "postbus";
import { describe, expect, test } from "vitest";
import { encode } from "../../src/message/codec/encode.js";
import { byClone, flavours, refusal } from "./support.js";

describe.each(flavours)("with $flavour", ({ z }) => {
  test("a field that is left out does not get the value of an earlier object's", () => {
    const row = z.object({ a: z.optional(z.number()), b: z.string(), c: z.optional(z.object({ d: z.number() })) });
    const Table = Message("Table", { rows: z.array(row) });
    const kinds = [{ a: 1, b: "x", c: { d: 2 } }, { b: "y" }, { c: { d: 3 }, b: "z" }, { a: undefined, b: "" }];
    const rows = Array.from({ length: 1000 }, (_, at) => kinds[at % kinds.length]!);
    for (const table of [new Table({ rows }), byClone(new Table({ rows }))]) expect(table.rows).toStrictEqual(rows);
    const { issues } = refusal(() => new Table({ rows: [...rows, { a: 1 }, {}] as never }));
    expect(issues.map(({ path }) => path.join("."))).toEqual(["rows.1000.b", "rows.1001.b"]);
  });

  test("a refinement may make other messages, and see them refused", () => {
    const Inner = Message("Inner", { at: z.object({ x: z.number(), y: z.number() }) });
    const busy = z.number().check(
      z.refine((x) => {
        refusal(() => new Inner({ at: { x: -x } as never }));
        return new Inner({ at: { x: -x, y: -x } }).at.y < 0;
      }),
    );
    const Outer = Message("Outer", { at: z.object({ x: z.number(), y: busy, z: z.number() }) });
    expect(byClone(new Outer({ at: { x: 1, y: 2, z: 3 } })).at).toEqual({ x: 1, y: 2, z: 3 });
    expect(refusal(() => new Outer({ at: { x: 1, y: -2, z: 3 } })).issues[0]!.path).toEqual(["at", "y"]);
  });

  test("a getter that sends a message of its own class leaves the outer one whole", () => {
    const Pair = Message("Pair", { a: z.number(), b: z.optional(z.number()) });
    toEnvelope(new Pair({ a: 1, b: 2 }));
    const get = () => (toEnvelope(new Pair({ a: 3 })), 1);
    const { row } = encode(Object.defineProperty(new Pair({ a: 1 }), "a", { get }));
    expect(row!.values).toStrictEqual([1]);
  });
});
