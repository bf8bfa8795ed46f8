// Values that may leave their sender without complaint, though the receiver cannot read them.
import type { BusError } from "postbus";
import { describe, expect, test } from "../harness/index.js";
import type { TestBus } from "./contexts.js";
import { Anything, Echo, MakeOddity, Ping, StreamOddity, Who } from "./messages.js";
import { oddity } from "./oddities.js";
import { REACHES, type Reach } from "./reaches.js";
import { notesOf } from "./watch.js";

/** Each sends one oddity, and rejects if it did not arrive. */
const PARTS: Record<string, (bus: TestBus, depth?: number) => Promise<unknown>> = {
  request: (bus, depth) => bus.request(new Echo({ value: oddity(depth) })),
  reply: (bus, depth) => bus.request(new MakeOddity({ depth })),
  async item(bus, depth) {
    const items = bus.stream(new StreamOddity({ depth }))[Symbol.asyncIterator]();
    expect((await items.next()).value).toMatchObject({ value: "plain" });
    expect((await items.next()).value).toBeInstanceOf(Anything);
    await items.next();
  },
  async event(bus, depth) {
    bus.publish(new Anything({ value: oddity(depth) }));
    bus.publish(new Ping({ text: "after" }));
    const [outcome, last] = (await notesOf(bus)).filter((note) => /^(anything|ping|error)/.test(note)).slice(-2);
    expect(last).toBe("ping after");
    if (outcome !== "anything") throw { code: outcome?.replace("error ", "") };
  },
};

/** Sends an oddity between two plain requests, which must succeed. Resolves to the oddity's failure, if any. */
async function amongOthers(bus: TestBus, send: () => Promise<unknown>): Promise<BusError | undefined> {
  const [before, failure, after] = await Promise.all([
    bus.request(new Echo({ value: { order: 1 } })),
    send().then(
      () => undefined,
      (error: BusError) => error,
    ),
    bus.request(new Echo({ value: { order: 2 } })),
  ]);
  expect([before.value, after.value]).toEqual([{ order: 1 }, { order: 2 }]);
  return failure;
}

function eachPart(
  reaches: Reach[],
  define: (name: string, attempt: () => Promise<(depth?: number) => Promise<BusError | undefined>>) => void,
): void {
  for (const reach of reaches) {
    for (const [part, send] of Object.entries(PARTS)) {
      // The relay, whose errors these tests do not see, may be the one that cannot pass an event on.
      if (part === "event" && reach.includes("relay")) continue;
      define(`fails that one ${part}, with ${reach}`, async () => {
        const bus = REACHES[reach]();
        await bus.request(new Who());
        return (depth) => amongOthers(bus, () => send(bus, depth));
      });
    }
  }
}

describe("a WebAssembly.Module that cannot enter the far context", () => {
  eachPart(["a cross-site iframe", "a cross-site iframe behind a relay", "a shared worker"], (name, connect) => {
    const skip = name.includes("cross-site") ? { webkit: "WebKit lets a module into an iframe of any site" } : {};
    test(name, { skip }, async () => {
      const attempt = await connect();
      expect(await attempt()).toMatchObject({ code: "unserializable" });
    });
  });
});

// How deep is too deep, and for which side, depends on the engine and on each thread's stack.
describe("nesting that is too deep", () => {
  eachPart(
    ["a worker", "a worker behind a relay", "a pool", "a shared worker", "a same-origin iframe"],
    (name, connect) => {
      test(name, { skip: { firefox: "Firefox clones 100,000 levels without fault" } }, async () => {
        const attempt = await connect();
        expect(await attempt(100)).toBeUndefined();
        let failure: BusError | undefined;
        for (let depth = 500; !failure && depth < 100_000; depth = Math.round(depth * 1.25))
          failure = await attempt(depth);
        expect(failure).toMatchObject({ code: "unserializable" });
      });
    },
  );
});
