import { Message, toJSONSchema } from "postbus";
import { expect, test } from "vitest";
import * as z from "zod";

test("a plain reply or item is described with its request", () => {
  const Read = Message("Read", {}, { reply: z.string() });
  const Watch = Message("Watch", {}, { stream: z.date() });
  expect(toJSONSchema([Read, Watch])).toMatchObject({
    anyOf: ["Read", "Read.reply", "Watch", "Watch.item"].map((name) => ({ required: [name] })),
    $defs: {
      "Read.reply": { properties: { value: { type: "string" } }, required: ["value"] },
      "Watch.item": { properties: { value: { format: "date-time" } } },
    },
  });
});
