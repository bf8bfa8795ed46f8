import { failureOf, overEveryTransport } from "./rig/index.js";
import { Message } from "postbus";
import * as z from "zod";
import { expect, test } from "../harness/index.js";
import * as m from "./messages.js";

class LaxGreet extends Message("Greet", { name: z.string() }, { reply: m.Line }) {}
class SmallNum extends Message("Num", { value: z.number().max(10) }) {}
class SmallAdd extends Message("Add", { a: z.number(), b: z.number() }, { reply: SmallNum }) {}

overEveryTransport((over) => {
  test("the receiver refuses fields that its own class does not accept, and goes on", async () => {
    const { bus } = await over.connect({ also: [LaxGreet] });
    const error = await failureOf(bus.request(new LaxGreet({ name: "" })));
    expect(error).toMatchObject({ code: "invalid", issues: [{ path: ["name"], message: expect.any(String) }] });
    expect(error.message).toContain("Greet");
    expect((await bus.request(new LaxGreet({ name: "Ada" }))).text).toBe("Hello, Ada");
  });

  test("the caller checks a reply with its own class", async () => {
    const { bus } = await over.connect({ also: [SmallAdd] });
    expect(await bus.request(new SmallAdd({ a: 1, b: 2 }))).toBeInstanceOf(SmallNum);
    const error = await failureOf(bus.request(new SmallAdd({ a: 10, b: 2 })));
    expect(error).toMatchObject({ code: "invalid", issues: [{ path: ["value"] }] });
  });

  test("a class that nobody handles fails with the class, the peers and the remedy", async () => {
    const { bus } = await over.connect({ routeTimeout: 1 });
    const { code, message } = await failureOf(bus.request(new m.Orphan()));
    expect(code).toBe("no-handler");
    for (const part of ["Orphan", '"far"', "bus.handle("]) expect(message).toContain(part);
  });

  test("a declared failure arrives as its class, with its fields", async () => {
    const { bus } = await over.connect();
    const error: unknown = await bus.request(new m.Withdraw({ amount: 5n })).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(m.Overdrawn);
    expect(error).toBeInstanceOf(Error);
    expect(error).toMatchObject({ message: "Not enough money", short: 5n, since: new Date(1000) });
  });

  test("whatever else a handler throws is handler-failed, and the bus goes on", async () => {
    const { bus, farErrors } = await over.connect();
    for (const how of ["throw", "reject", "text", "bus-error", "undeclared"] as const) {
      const { code, message } = await failureOf(bus.request(new m.Crash({ how })));
      expect({ how, code, message }).toEqual({
        how,
        code: "handler-failed",
        message: expect.stringContaining("Crash"),
      });
    }
    expect((await bus.request(new m.Add({ a: 1, b: 2 }))).value).toBe(3);
    expect(await farErrors()).toHaveLength(over.guarded ? 5 : 0);
  });

  test("a handler that answers with another class fails the request as invalid", async () => {
    const { bus, farErrors } = await over.connect();
    const error = await failureOf(bus.request(new m.Crash({ how: "wrong-reply" })));
    expect(error).toMatchObject({ code: "invalid", message: expect.stringContaining("Num") });
    await farErrors();
  });

  if (over.guarded) {
    test("an undeclared error's text stays on its own side, and goes to onError there", async () => {
      const { bus, farErrors } = await over.connect();
      const error = await failureOf(bus.request(new m.Crash({ how: "throw" })));
      expect(error.message).not.toContain("secret");
      expect(error.cause).toBeUndefined();
      expect(await farErrors()).toEqual([expect.stringContaining("the secret broke")]);
    });
  } else {
    test("an undeclared error is the cause, with its name, stack, own fields and own cause", async () => {
      const { bus } = await over.connect();
      const error = await failureOf(bus.request(new m.Crash({ how: "throw" })));
      expect(error.message).toContain("the secret broke");
      expect(error.cause).toMatchObject({
        name: "RangeError",
        message: "the secret broke",
        stack: expect.stringContaining("crash"),
        row: 7,
        cause: { message: "deeper" },
      });
    });
  }
});
