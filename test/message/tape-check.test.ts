import fc from "fast-check";
import * as postbus from "postbus";
import { expect, test } from "vitest";
import * as z from "zod";
import { Payload } from "../../src/message/codec/payload.js";
import { undescribedPlan } from "../../src/message/codec/plan.js";
import { TapeWriter } from "../../src/message/codec/tape-writer.js";
import { lasting, runs } from "../properties/runs.js";
import { cases, Subject } from "../release/generated/cases.js";
import { outcomeOf } from "../release/generated/outcome.js";

/** Fields that arrive on a tape, which is checked as it is read unless something has looked at them first. */
function open(type: any, fields: unknown, lookFirst = false) {
  const writer = new TapeWriter();
  writer.write(fields, undescribedPlan());
  const payload = new Payload("Box", undefined, 0, true);
  payload.tape = writer.toTape();
  payload.opaque = writer.rest.length > 0;
  if (lookFirst) payload.keepReadable();
  return payload.open(type);
}

test.each(["classic", "mini"] as const)(
  "with zod %s, checking a tape while it is read gives the same result or issues, and runs the app's code as often",
  lasting(60_000),
  (flavour) => {
    const verdicts: boolean[] = [];
    const property = fc.property(cases, ({ kind, drawings }) => {
      const subject = new Subject(postbus, flavour, kind);
      for (const drawing of drawings) {
        // The first also compiles, which may read a default.
        const [, after, during] = [true, true, false].map((lookFirst) => {
          const fields = subject.fields("wire", drawing);
          subject.kit.calls = {};
          return { ...outcomeOf(() => open(subject.Box, fields, lookFirst)), calls: subject.kit.calls };
        });
        expect(during).toEqual(after);
        verdicts.push(!during!.code);
      }
    });
    fc.assert(property, { ...runs(300), seed: runs(300).seed * 2 + Number(flavour === "mini") });
    const accepted = verdicts.filter(Boolean).length / verdicts.length;
    expect(Math.min(accepted, 1 - accepted)).toBeGreaterThan(0.2);
  },
);

test("what a failed option of a union has frozen is not passed on frozen", () => {
  const Box = postbus.Message("Box", { a: z.union([z.void().readonly(), z.object({ list: z.array(z.string()) })]) });
  expect(Object.isFrozen((open(Box, { a: { list: [] } }) as any).a)).toBe(false);
});

test("a union whose tag comes after an object, or is missing, is still told apart", () => {
  const option = (type: string) => z.object({ at: z.object({ type: z.string() }), type: z.literal(type) });
  const Box = postbus.Message("Box", { rows: z.array(z.discriminatedUnion("type", [option("a"), option("b")])) });
  const rows = [{ at: { type: "a" }, type: "b" }];
  expect(open(Box, { rows })).toEqual(new Box({ rows }));
  expect(outcomeOf(() => open(Box, { rows: [...rows, { at: { type: "a" } }] })).issues).toMatchObject([
    { path: ["rows", 1, "type"] },
  ]);
});

test.each([undefined, null])("a discriminated union tries not even its only option when the tag is %s", (type) => {
  let calls = 0;
  const only = z.object({ type: z.literal("a"), text: z.string().refine(() => ++calls > 0) });
  const Box = postbus.Message("Box", { row: z.discriminatedUnion("type", [only]) });
  const fields: any = { row: { type, text: "" } };
  for (const make of [() => new Box(fields), () => open(Box, fields), () => open(Box, fields, true)]) {
    expect(outcomeOf(make)).toMatchObject({ code: "invalid", issues: [{ path: ["row", "type"] }] });
  }
  expect(calls).toBe(0);
});
