// A program may have two copies of postbus, and mix their classes, their `oneWay()` and their functions.
import * as one from "postbus";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";

vi.resetModules();
const two = await import("postbus");

test("the copies are two", () => expect(two.Message).not.toBe(one.Message));

describe.each([
  { odd: "the class", Message: two.Message, oneWay: one.oneWay, reader: one },
  { odd: "oneWay", Message: one.Message, oneWay: two.oneWay, reader: one },
  { odd: "the reader", Message: one.Message, oneWay: one.oneWay, reader: two },
])("when $odd is of the other copy", ({ Message, oneWay, reader }) => {
  const words = () =>
    oneWay(
      z
        .string()
        .min(3)
        .transform((text) => text.split(" ")),
    );
  const read = (schema: z.ZodType, value: unknown): unknown => {
    try {
      return reader.fromEnvelope({ Box: { value } }, [Message("Box", { value: schema })]).value;
    } catch (error) {
      return (error as one.BusError).issues.map(({ path }) => `refused at ${path.join(".")}`)[0];
    }
  };

  test("a transform runs once, and never on its own output", () => {
    expect(read(words(), "a b")).toEqual(["a", "b"]);
    const Inner = two.Message("Inner", { words: words() });
    expect(read(Inner.schema(), { words: "a b" })).toEqual(new Inner({ words: "a b" }));
  });

  test("a union goes on to its next option", () => {
    expect(["a b", "a", 5].map((value) => read(z.union([words(), z.string()]), value))).toEqual([
      ["a", "b"],
      "a",
      "refused at value",
    ]);
  });

  test("a refusal never passes for a value", () => {
    const data = z.unknown().refine((value) => value !== "bad");
    const schema = z.union([z.object({ words: words(), data }), z.null()]);
    expect(read(schema, { words: "a b", data: "bad" })).toBe("refused at value.data");
    expect(read(z.object({ at: z.object({ x: z.number() }) }), { at: { x: "1" } })).toBe("refused at value.at.x");
  });

  test("a message is sent as it was made", () => {
    const Box = Message("Box", {
      value: z.union([z.object({ words: words(), n: z.number().min(5) }), z.object({ words: words(), n: z.number() })]),
    });
    const value = { words: "a b", n: 1 };
    expect(reader.toEnvelope(new Box({ value }))).toEqual({ Box: { value } });
  });
});
