import { Message, toPort, toWorker, type Bus } from "postbus";
import * as z from "zod/mini";
import { describe, expect, test } from "../harness/index.js";
import { addFrame, connectFrame, openBus, startWorker, windowUrl } from "./contexts.js";
import { Anything, AskPage, Do, Echo } from "./messages.js";

/** As Prototype.js had it. */
function asText(this: unknown): string {
  return `text for ${typeof this}`;
}

const PATCHES: Record<string, [prototype: object, key: string, value: unknown][]> = {
  "a toJSON on arrays": [[Array.prototype, "toJSON", asText]],
  "a toJSON on every built-in": [Object, Date, String, BigInt].map(({ prototype }) => [prototype, "toJSON", asText]),
  "enumerable keys on all objects and arrays": [
    [Object.prototype, "extend", asText],
    [Object.prototype, "library", { version: "1" }],
    [Object.prototype, "label", "text"],
    [Array.prototype, "each", asText],
  ],
};

/** The harness needs the prototypes as they were, so the patch lasts only for `body`. */
async function patched<T>(patches: (typeof PATCHES)[string], body: () => Promise<T>): Promise<T> {
  const before = patches.map(([prototype, key]) => Object.getOwnPropertyDescriptor(prototype, key));
  for (const [prototype, key, value] of patches) {
    Object.defineProperty(prototype, key, { value, enumerable: key !== "toJSON", writable: true, configurable: true });
  }
  try {
    return await body();
  } finally {
    patches.forEach(([prototype, key], at) =>
      before[at] ? Object.defineProperty(prototype, key, before[at]) : Reflect.deleteProperty(prototype, key),
    );
  }
}

const LINKS: Record<string, (bus: Bus) => void> = {
  "a worker": (bus) => bus.connect(toWorker(startWorker())),
  "a widget": (bus) => connectFrame(bus, addFrame(windowUrl("cross-site")), "cross-site"),
  "a JSON port": (bus) => {
    const far = openBus({ name: "far" });
    far.handle(Echo, ({ value }) => new Anything({ value }));
    far.handle(Do, () => far.request(new AskPage()));
    const { port1, port2 } = new MessageChannel();
    far.connect(toPort(port1, { json: true }), { allow: { incoming: [Echo, Do], outgoing: [AskPage] } });
    bus.connect(toPort(port2, { json: true }), { allow: { outgoing: [Echo, Do], incoming: [AskPage] } });
  },
};

for (const [patch, patches] of Object.entries(PATCHES)) {
  describe(`in a page that has put ${patch}`, () => {
    test("strict and loose objects have only their own fields, in a message and in its JSON", async () => {
      class Flat extends Message("Flat", { at: z.number() }) {}
      class Mixed extends Message("Mixed", { strict: z.strictObject({ at: z.date() }), loose: z.looseObject({}) }) {}
      const bus = openBus();
      const sent: unknown[] = [];
      bus.on(Flat, () => {});
      bus.observe(({ direction, envelope }) => direction === "out" && sent.push(envelope));
      const [json, text] = await patched(patches, async () => {
        const message = new Mixed({ strict: { at: new Date(0) }, loose: { list: [1] } });
        bus.publish(new Flat({ at: 1 }));
        return [message.toJSON(), message.toString()];
      });
      expect(json).toEqual({ Mixed: { strict: { at: "1970-01-01T00:00:00.000Z" }, loose: { list: [1] } } });
      expect(text).toBe("Mixed(strict={at=1970-01-01T00:00:00.000Z}, loose={list=[1]})");
      expect(sent).toEqual([{ Flat: { at: 1 } }]);
    });

    for (const [peer, connect] of Object.entries(LINKS)) {
      test(`${peer} asks and answers`, async () => {
        const value = {
          rows: Array.from({ length: 500 }, (_, id) => ({ id })),
          list: [1, [2, "three"], { four: null }],
        };
        const bus = openBus();
        const reply = await patched(patches, async () => {
          bus.handle(AskPage, () => {});
          connect(bus);
          await bus.request(new Do({ action: "ask page" }));
          return bus.request(new Echo({ value }));
        });
        expect(reply.value).toEqual(value);
        expect(bus.errors).toEqual([]);
      });
    }
  });
}
