import { Message } from "postbus";
import { expect, test } from "vitest";
import * as z from "zod";
import { makeBus } from "../bus/rig.js";
import { Mock } from "../trust/mock.js";

class Remind extends Message("Remind", { at: z.date() }) {}

test("a date without an offset on a JSON link gets advice that its sender can follow", async () => {
  const bus = makeBus("server");
  bus.handle(Remind, () => {});
  const mock = await Mock.join(bus, { allow: { incoming: [Remind] }, json: true });
  const { code, message } = await mock.ask({ Remind: { at: "2030-01-02T03:04:05" } });
  expect([code, message]).toEqual(["invalid", expect.stringContaining('Add one, such as "Z"')]);
  expect(message).not.toContain("zone");
  expect(await mock.ask({ Remind: { at: "2030-01-02T03:04:05Z" } })).toMatchObject({ kind: "reply" });
});
