import { Message, oneOf, toJSONSchema } from "postbus";
import { describe, expect, test } from "vitest";
import type { $ZodType } from "zod/v4/core";
import { validatorFor } from "./ajv.js";
import { complexCodec, flavours } from "./support.js";

describe.each(flavours)("with $flavour", ({ z }) => {
  class User extends Message("User", {
    name: z.string().check(z.minLength(1)),
    admin: z._default(z.boolean(), false),
  }) {}

  test("it describes the envelope, and the fields under the class's name", () => {
    expect(toJSONSchema([User])).toEqual({
      $schema: "https://json-schema.org/draft/2020-12/schema",
      type: "object",
      properties: { User: { $ref: "#/$defs/User" } },
      required: ["User"],
      additionalProperties: false,
      $defs: {
        User: {
          type: "object",
          properties: { name: { type: "string", minLength: 1 }, admin: { type: "boolean", default: false } },
          required: ["name"],
        },
      },
    });
  });

  test("it accepts one envelope of any listed class, whatever its name", () => {
    const check = validatorFor(toJSONSchema([User, Message("a/b ~c")]));
    const fits = (data: unknown) => !check(data).length;
    expect([{ User: { name: "a", newer: 1 } }, { "a/b ~c": {} }].map(fits)).toEqual([true, true]);
    expect([{}, { Other: {} }, { User: { name: "a" }, "a/b ~c": {} }].filter(fits)).toEqual([]);
  });

  test.each<[string, $ZodType, unknown]>([
    ["a missing field", z.string(), undefined],
    ["a date in another format", z.date(), "03/04/2012"],
    ["a bigint with a fraction", z.bigint(), "1.5"],
    ["bytes as a list", z.instanceof(Uint8Array), [1]],
    ["a list that is too long", z.array(z.number()).check(z.maxLength(1)), [1, 2]],
    ["a set that is too small", z.set(z.number()).check(z.minSize(1)), []],
    ["a map with half a pair", z.map(z.string(), z.number()), [["a"]]],
    ["a tuple that is too long", z.tuple([z.number()]), [1, 2]],
    ["a key outside a record's", z.partialRecord(z.enum(["a"]), z.number()), { b: 1 }],
    ["a key outside a strict object's", z.strictObject({}), { a: 1 }],
    ["a codec's decoded form", complexCodec(z).codec, { re: 1, im: 2 }],
    ["a wrong nested class", User.schema(), { name: "" }],
    ["bare fields in a oneOf", oneOf(User), { name: "a" }],
    ["anything for a type without a JSON form", z.instanceof(Blob), {}],
  ])("it refuses %s", (_, schema, value) => {
    const check = validatorFor(toJSONSchema([Message("Box", { value: schema })]));
    expect(check(JSON.parse(JSON.stringify({ Box: { value } })))).not.toEqual([]);
  });

  test("it follows a class into itself, and keeps two nested classes of one name apart", () => {
    const Namesake = Message("Tree", { height: z.number() });
    class Tree extends Message("Tree", {
      other: Namesake.schema().optional(),
      get kids() {
        return z.array(Tree.schema());
      },
    }) {}
    const check = validatorFor(toJSONSchema([Tree]));
    expect(check(new Tree({ kids: [new Tree({ kids: [], other: new Namesake({ height: 1 }) })] }).toJSON())).toEqual(
      [],
    );
    expect(check({ Tree: { kids: [{ kids: [], other: { kids: [] } }] } })).not.toEqual([]);
  });

  test("it carries descriptions over, and leaves out a default that changes", () => {
    let next = 0;
    const name = z
      .string()
      .register(z.globalRegistry, { id: `name-${Math.random()}`, description: "As on the passport" });
    const Form = Message("Form", { name, id: z._default(z.number(), () => next++) });
    expect(toJSONSchema([Form]).$defs).toEqual({
      Form: {
        type: "object",
        properties: { name: { type: "string", description: "As on the passport" }, id: { type: "number" } },
        required: ["name"],
      },
    });
  });
});
