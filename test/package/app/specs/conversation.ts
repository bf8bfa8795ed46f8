import { BusError, createBus, type Bus } from "postbus";
import { afterEach, beforeEach, clock, describe, expect, test } from "./runner.js";
import { Buy, Flip, Rang, Recount, Reverse, Ring, SoldOut, Stock, Total, Totals, Wait } from "./shop.js";

const range = (length: number) => Array.from({ length }, (_, index) => index);
const faultOf = (call: Promise<unknown>) => call.catch((error: unknown) => error);

/** What a user's tests ask of the shop. `reach` makes it reachable from a bus, and returns its undo. */
export function converse(reach: (bus: Bus) => () => unknown): void {
  describe.each(["real", "fake"])("with %s timers", (timers) => {
    let bus: Bus;
    let undo: () => unknown;
    let errors: unknown[];

    beforeEach(() => {
      if (timers === "fake") clock.useFakeTimers();
      errors = [];
      bus = createBus({ name: "test", onError: (error) => errors.push(error) });
      undo = reach(bus);
    });

    afterEach(async () => {
      bus.close();
      clock.useRealTimers();
      await undo();
      expect(errors).toEqual([]);
    });

    test("a request gets its reply", async () => {
      expect(await bus.request(new Buy({ item: "jam", count: 2 }))).toStrictEqual(new Total({ cents: 200 }));
    });

    test.each([1, 500])("%i nested orders come back as this test's own objects and dates", async (count) => {
      const orders = range(count).map((id) => ({
        id,
        placed: new Date(id * 1000),
        buyer: { name: `buyer ${id}`, note: id % 2 ? null : "ring twice" },
        lines: range(3).map((line) => ({ item: `item ${line}`, prices: [id, line + 0.5] })),
      }));
      const reply = await bus.request(new Reverse({ orders }));
      expect(reply.orders).toStrictEqual(orders.toReversed());
      expect(reply.orders[0]?.placed).toBeInstanceOf(Date);
    });

    test("maps, sets and unknown values cross", async () => {
      const extra = { seen: [new Date(1)], by: { name: "ada" } };
      const stock = new Stock({ counts: new Map([["jam", 3]]), tags: new Set(["sweet"]), extra });
      const reply = await bus.request(new Recount({ stock }));
      expect(reply.counts).toStrictEqual(stock.counts);
      expect(reply.tags).toStrictEqual(stock.tags);
      expect(reply.extra).toEqual(extra);
      expect(reply.equals(stock)).toBe(true);
    });

    test("bytes cross", async () => {
      const flip = new Flip({ bytes: new Uint8Array([1, 2, 3]), palette: new Uint8Array([9]).buffer });
      const { bytes, palette } = await bus.request(flip);
      expect([...new Uint8Array(palette)]).toEqual([9]);
      expect(bytes).toStrictEqual(new Uint8Array([3, 2, 1]));
    });

    test("each request of a flood gets its own reply", async () => {
      const totals = await Promise.all(range(600).map((count) => bus.request(new Buy({ item: "jam", count }))));
      expect(totals.map(({ cents }) => cents / 100)).toEqual(range(600));
    });

    test("a long stream arrives in order", async () => {
      const seen = [];
      for await (const { cents } of bus.stream(new Totals({ count: 600 }))) seen.push(cents);
      expect(seen).toEqual(range(600));
    });

    test("events go both ways", async () => {
      const rang = new Promise<Rang>((resolve) => bus.on(Rang, resolve));
      bus.publish(new Ring({ at: new Date(7) }));
      expect((await rang).at).toStrictEqual(new Date(7));
    });

    test("a failure arrives as its class", async () => {
      const fault = await faultOf(bus.request(new Buy({ item: "tea", count: 1 })));
      expect(fault).toBeInstanceOf(SoldOut);
      expect(fault).toMatchObject({ item: "tea", until: new Date(5000) });
    });

    test("a handler's error rejects the request, with its text", async () => {
      const fault = await faultOf(bus.request(new Buy({ item: "", count: 1 })));
      expect(fault).toBeInstanceOf(BusError);
      expect(fault).toMatchObject({ code: "handler-failed", cause: { name: "RangeError", message: "No such shelf" } });
    });

    test("a wrong field is refused in English", () => {
      expect(() => new Buy({ item: "jam", count: 0.5 })).toThrow(/count.*expected int/);
    });

    test("a request can be aborted", async () => {
      const stop = new AbortController();
      const call = bus.request(new Wait(), { signal: stop.signal, onProgress: () => stop.abort("enough") });
      expect(await faultOf(call)).toBe("enough");
    });

    test("a timeout follows the test's clock", async () => {
      // Connected first, or the jump of the clock would pass `connectTimeout`.
      await bus.request(new Buy({ item: "jam", count: 1 }));
      const fault = faultOf(bus.request(new Wait(), { timeout: timers === "fake" ? 600_000 : 1 }));
      if (timers === "fake") await clock.advanceTimersByTimeAsync(600_000);
      expect(await fault).toMatchObject({ code: "timeout" });
    });
  });
}
