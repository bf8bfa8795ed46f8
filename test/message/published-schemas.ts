// Tries every zod schema that a package exports.
import { Message, oneWay, toJSONSchema } from "postbus";
import { expect } from "vitest";
import * as z from "zod";
import { Draw } from "../release/generated/kind.js";
import { validatorFor } from "./ajv.js";
import { byBus } from "./buses.js";
import { valueFor } from "./schema-values.js";
import { byClone, byJSON, refusal } from "./support.js";

const VALUES = 5;
const MOST_DRAWINGS = 3000;

export function schemasIn(...modules: object[]): [string, z.ZodType][] {
  return modules.flatMap((module) => Object.entries(module)).filter(([, value]) => value instanceof z.core.$ZodType);
}

/** Whether a schema can be a field as it is. If not, the error must say what to do. */
export function worksBare(schema: z.ZodType): boolean {
  try {
    toJSONSchema([Message("Box", { value: schema })]);
    return true;
  } catch (error) {
    expect(String(error)).toMatch(/^TypeError: Box: in value.*oneWay\(\)/);
    return false;
  }
}

/** In `oneWay()`, and bare if it can be, a receiver gets what `parse` gives, and refuses what `parse` refuses. */
export async function expectToWork(schema: z.ZodType): Promise<void> {
  const valid: unknown[] = [];
  const invalid: unknown[] = [];
  for (let seed = 1; seed < MOST_DRAWINGS && valid.length < VALUES; seed++) {
    const value = valueFor(schema, new Draw(undefined as never, "wire", { seed }));
    try {
      (schema.safeParse(value).success ? valid : invalid).push(value);
    } catch {
      // One of the package's own refinements throws for it.
    }
  }
  expect(valid).toHaveLength(VALUES);

  for (const field of worksBare(schema) ? [oneWay(schema), schema] : [oneWay(schema)]) {
    const Box: any = Message("Box", { value: field });
    const boxes = valid.map((value) => new Box({ value }));
    const parsed = valid.map((value) => schema.parse(value));
    expect(boxes.map((box) => byClone(box).value)).toStrictEqual(parsed);
    expect(boxes.map((box) => byJSON(box).value)).toEqual(parsed);
    expect((await byBus(boxes[0])).value).toStrictEqual(parsed[0]);
    if (field !== schema)
      expect(boxes.map((box) => box.toJSON()).flatMap(validatorFor(toJSONSchema([Box])))).toEqual([]);
    for (const value of invalid.slice(0, VALUES)) {
      const { path } = schema.safeParse(value).error!.issues[0]!;
      expect(refusal(() => new Box({ value })).issues![0]!.path).toEqual(["value", ...path]);
    }
  }
}
