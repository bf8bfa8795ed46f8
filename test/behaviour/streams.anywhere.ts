import { collect, failureOf, overEveryTransport, range, timersFrom } from "./rig/index.js";
import type { Bus } from "postbus";
import { eventually, expect, test } from "../harness/index.js";
import * as m from "./messages.js";

const HOUR = 3_600_000;
const READ_AHEAD_BOUND = 5000;

const numbers = (...values: number[]) => values.map((value) => new m.Num({ value }));

/** How many items `Endless` has made, once it has stopped making them. */
function madeAtRest(bus: Bus): Promise<number> {
  return eventually(async () => {
    const counts = new Set<number>();
    for (const _ of range(5)) counts.add((await bus.request(new m.HowMany())).value);
    expect(counts.size).toBe(1);
    return Math.max(...counts);
  });
}

overEveryTransport((over) => {
  test("a stream yields instances in order, and ends", async () => {
    const { bus } = await over.connect();
    expect(await collect(bus.stream(new m.Count({ to: 3 })))).toStrictEqual(numbers(1, 2, 3));
    expect(await collect(bus.stream(new m.Count({ to: 0 })))).toEqual([]);
  });

  test("two long streams at once each arrive whole", async () => {
    const { bus } = await over.connect({ observed: false });
    const lengths = [3000, 1001];
    const streams = await Promise.all(lengths.map((to) => collect(bus.stream(new m.Count({ to })))));
    expect(streams.map((items) => items.map(({ value }) => value - 1))).toEqual(lengths.map(range));
  });

  test("the far side can read a stream from this one", async () => {
    const { bus } = await over.connect();
    bus.handle(m.Countdown, async function* ({ from }) {
      for (let value = from; value > 0; value--) yield new m.Num({ value });
    });
    expect((await bus.request(new m.ReadBack({ from: 2 }))).lines).toEqual(["Num(value=2)", "Num(value=1)"]);
  });

  test("an endless generator waits for its reader, and goes on when the reader does", async () => {
    const { bus } = await over.connect();
    let ahead = 0;
    for await (const { value } of bus.stream(new m.Endless())) {
      if (value === 1) ahead = await madeAtRest(bus);
      expect(ahead).toBeLessThan(READ_AHEAD_BOUND);
      if (value <= ahead * 2) continue;
      expect((await madeAtRest(bus)) - value).toBeLessThan(READ_AHEAD_BOUND);
      break;
    }
  });

  test("break ends the generator", async () => {
    const { bus, journal } = await over.connect();
    for await (const { value } of bus.stream(new m.Endless())) if (value === 3) break;
    await eventually(async () => expect(await journal()).toEqual(["endless ended"]));
  });

  test("an abort ends the stream with its reason, and the generator too", async () => {
    const { bus, journal } = await over.connect();
    const controller = new AbortController();
    const read = async () => {
      for await (const _ of bus.stream(new m.Endless(), { signal: controller.signal })) controller.abort("enough");
    };
    await expect(read()).rejects.toBe("enough");
    await eventually(async () => expect(await journal()).toEqual(["endless ended"]));
  });

  test("items sent before a declared failure arrive before it, however late they are read", async () => {
    const { bus, journal } = await over.connect();
    const stream = bus.stream(new m.Count({ to: 3, after: "fail" }));
    await journal();
    const items: m.Num[] = [];
    await expect(collect(stream, items)).rejects.toBeInstanceOf(m.Overdrawn);
    expect(items).toEqual(numbers(1, 2, 3));
  });

  test("items sent before a crash arrive before it", async () => {
    const { bus, farErrors } = await over.connect();
    const items: m.Num[] = [];
    const error = await failureOf(collect(bus.stream(new m.Count({ to: 300, after: "crash" })), items));
    expect(error.code).toBe("handler-failed");
    expect(items).toHaveLength(300);
    expect(await farErrors()).toHaveLength(over.guarded ? 1 : 0);
  });

  test("a stream starts at the call, before anything reads it", async () => {
    const { bus, far } = await over.connect();
    const items = bus.stream(new m.Drip())[Symbol.asyncIterator]();
    await eventually(async () => expect((await far()).running).toEqual(["Drip"]));
    await items.return?.();
  });

  test("a stream's timeout starts again for each item", async () => {
    const { bus } = await over.connect();
    const items = bus.stream(new m.Drip(), { timeout: HOUR })[Symbol.asyncIterator]();
    expect((await items.next()).value).toEqual(new m.Num({ value: 0 }));

    const second = items.next();
    const [secondDeadline] = timersFrom(HOUR / 2);
    bus.publish(new m.Release());
    expect((await second).value).toEqual(new m.Num({ value: 1 }));

    const third = items.next();
    const deadlines = timersFrom(HOUR / 2);
    expect(deadlines).toHaveLength(1);
    expect(deadlines[0]).not.toBe(secondDeadline);
    deadlines[0]?.fire();
    expect((await failureOf(third)).code).toBe("timeout");
  });
});
