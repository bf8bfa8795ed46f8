// What a page expects of the program in far/bare-scope.ts, wherever that runs.
import { createBus, toPort, type Bus, type PortLike } from "postbus";
import { eventually, expect, onTestFinished } from "../harness/index.js";
import { allow, Double, Gain, Level, Levels, Listen, Loop, Samples, TryCalls } from "./far/bare-scope.js";

export async function exercise(port: MessagePort | PortLike, json: boolean, hasTimers: boolean): Promise<Bus> {
  const bus = createBus({ name: "page" });
  onTestFinished(() => bus.close());
  const heard: number[] = [];
  bus.on(Level, ({ value }) => heard.push(value));
  bus.handle(Gain, () => new Level({ value: 7 }));
  bus.connect(toPort(port, { json }), json ? { allow } : {});

  const values = [...Array(300).keys()];
  const doubled = await Promise.all(values.map((value) => bus.request(new Double({ value }))));
  expect(doubled.map(({ value }) => value / 2)).toEqual(values);

  const streamed: number[] = [];
  for await (const { value } of bus.stream(new Levels({ count: 300 }))) streamed.push(value);
  expect(streamed).toEqual(values);

  for (const length of [0, 1, 2, 3, 256]) {
    const bytes = Uint8Array.from({ length }, (_, at) => 255 - at);
    const fields = {
      bytes,
      at: new Date(length),
      tags: new Map([["a", new Set([1])]]),
      extra: { list: [1, { b: null }] },
    };
    expect({ ...(await bus.request(new Loop({ samples: new Samples(fields) }))) }).toEqual(fields);
  }

  const caller = new AbortController();
  const listening = bus.request(new Listen(), { signal: caller.signal, onProgress: () => caller.abort("enough") });
  await expect(listening).rejects.toBe("enough");
  await eventually(() => expect(heard).toEqual([1, -1]));

  expect((await bus.request(new TryCalls())).results).toEqual([
    "100",
    "7",
    json ? "forbidden" : "no-handler",
    hasTimers ? "7" : expect.stringContaining("timeout needs timers"),
  ]);
  return bus;
}
