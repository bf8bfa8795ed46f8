import { toPort, toWorker, type Bus } from "postbus";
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
    for (const [peer, connect] of Object.entries(LINKS)) {
      test(`${peer} asks and answers`, async () => {
        const value = { list: [1, [2, "three"], { four: null }] };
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
