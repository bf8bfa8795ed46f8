import { failureOf, overEveryTransport, range } from "./rig/index.js";
import { expect, test } from "../harness/index.js";
import * as m from "./messages.js";

const FLOOD = 2000;

// Most of these go unobserved, since that is how an app floods.
overEveryTransport((over) => {
  test("requests and events, large and small, keep their order", async () => {
    const { bus, journal } = await over.connect();
    const sent = range(60).map((n) => {
      if (n % 3 === 0) {
        bus.publish(new m.Tick({ n }));
        return { line: `tick ${n}` };
      }
      const line = `note ${n}`.padEnd(n % 20 === 0 ? 100_000 : 0, ".");
      return { line, reply: bus.request(new m.Note({ text: line })) };
    });
    await Promise.all(sent.flatMap(({ reply }) => reply ?? []));
    expect(await journal()).toEqual(sent.map(({ line }) => line));
  });

  test("each request of a flood gets its own reply", async () => {
    const { bus } = await over.connect({ observed: false });
    const replies = await Promise.all(range(FLOOD).map((a) => bus.request(new m.Add({ a, b: 0.5 }))));
    expect(replies.map(({ value }) => value)).toEqual(range(FLOOD).map((a) => a + 0.5));
  });

  test("a flood of events arrives whole and in order, in both directions", async () => {
    const { bus, journal } = await over.connect({ observed: false });
    const heard: number[] = [];
    bus.on(m.Tock, ({ at }) => void heard.push(at.getTime()));
    const announced = bus.request(new m.Announce({ count: FLOOD }));
    for (const n of range(FLOOD)) bus.publish(new m.Tick({ n }));
    await announced;
    expect(heard).toEqual(range(FLOOD));
    expect(await journal()).toEqual(range(FLOOD).map((n) => `tick ${n}`));
  });

  test("one bad message in a flood fails alone", async () => {
    const { bus, journal } = await over.connect();
    const send = (n: number) => bus.request(new m.Anything({ value: n === 70 ? Symbol("odd one out") : n }));
    const calls = range(100).map(send);
    expect((await failureOf(calls.splice(70, 1)[0]!)).code).toBe("unserializable");
    await Promise.all(calls);
    expect(await journal()).toEqual(range(100).flatMap((n) => (n === 70 ? [] : String(n))));
  });

  test("a value changed during a flood arrives as it was at each call", async () => {
    const { bus, journal } = await over.connect({ observed: false });
    const value = { n: 0 };
    const message = new m.Anything({ value });
    const calls = [];
    for (; value.n < 100; value.n++) calls.push(bus.request(message));
    await Promise.all(calls);
    expect(await journal()).toEqual(range(100).map((n) => `{"n":${n}}`));
  });
});
