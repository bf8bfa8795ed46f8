import fc from "fast-check";
import { BusError } from "postbus";
import { expect, test, vi } from "vitest";
import { Ask, Box, Count, Echo, Note, Said, Theme } from "../bus/messages.js";
import { unfinished } from "../trust/inside.js";
import type { Raw } from "../trust/mock.js";
import { check, patience } from "./check.js";
import { rawPeer, wire } from "./raw.js";

const CLASSES = [Ask, Count, Echo, Note, Theme];
const NAMES = CLASSES.map(({ messageName }) => messageName);
const KINDS = "request event reply item end failure error progress cancel pull routes batch packed notice hello bye";

const word = fc.constantFrom("__proto__", "constructor", "prototype", "toString", "length", "*", "", "mock", ...NAMES);
const traps = fc.constantFrom<unknown>(
  JSON.parse('{ "__proto__": { "polluted": true } }'),
  { constructor: { prototype: { polluted: true } } },
  { toString: 1, valueOf: 1 },
  { length: 1e9 },
  "x".repeat(1001),
  null,
);
const junk = fc.oneof(
  word,
  traps,
  fc.anything({ key: word, maxDepth: 2, maxKeys: 3, withBigInt: true, withDate: true, withMap: true, withSet: true }),
  fc.anything({ maxDepth: 1, withBoxedValues: true, withSparseArray: true, withTypedArray: true }),
);

/** Mostly right, so that a packet gets past the first checks and reaches the later ones. */
const or = (good: fc.Arbitrary<unknown>) => fc.oneof({ arbitrary: good, weight: 4 }, { arbitrary: junk, weight: 1 });
const list = (item: fc.Arbitrary<unknown>) => or(fc.array(or(item), { maxLength: 3 }));
const keyList = (item: fc.Arbitrary<unknown>) => fc.array(item, { maxLength: 3 }).map((all) => textOf(all));
const lines = (item: fc.Arbitrary<unknown>) =>
  or(fc.array(keyList(item), { maxLength: 3 }).map((all) => all.join("\n")));
const some = (fields: Record<string, fc.Arbitrary<unknown>>, requiredKeys: string[] = []) =>
  fc.record(fields, { requiredKeys, noNullPrototype: true });

const small = or(fc.nat(4));
const flag = or(fc.boolean());
const kind = or(fc.constantFrom(...KINDS.split(" ")));
const fields = or(some({ n: small, by: or(word), upTo: small, value: junk, colour: or(word) }));
const envelope = or(fc.tuple(fc.oneof(word, fc.constantFrom("Said", ...NAMES)), fields).map(([k, v]) => ({ [k]: v })));
const identity = { id: or(word), name: or(word), origin: or(word) };
const news = some({ ...identity, path: list(word), handles: list(word), hears: list(word), connecting: flag }, ["id"]);
const thrown = or(some({ value: junk, fields: or(traps), cause: junk }));

const packet = fc
  .letrec<{ packet: Raw }>((tie) => {
    const shaped = (kinds: string, header: Record<string, fc.Arbitrary<unknown>>, ...required: string[]) =>
      some({ kind: fc.constantFrom(...kinds.split(" ")), ...header }, ["kind", ...required]);
    const relayed = { from: or(some(identity)), via: list(word), transfer: list(junk), to: fc.oneof(word, list(word)) };
    const tape = fc.array(fc.integer({ min: -16, max: 40 })).map((words) => Int32Array.from(words));
    const brief = fc.array(fc.tuple(or(fc.nat(11)), small, fields), { maxLength: 3 }).map((entries) => entries.flat());
    const taped = or(
      some(
        {
          words: or(tape),
          floats: or(fc.float64Array({ maxLength: 3 })),
          lengths: or(tape),
          texts: list(word),
          shapes: lines(or(fc.constantFrom("n", "by", "value", "envelope", "kind", "__proto__"))),
          rest: list(junk),
        },
        ["words", "floats", "lengths", "shapes"],
      ),
    );
    const places = fc
      .array(fc.tuple(fc.oneof(kind, fc.nat(11)), small, small), { maxLength: 3 })
      .map((all) => all.flat());
    return {
      packet: fc.oneof(
        { maxDepth: 2 },
        shaped("request event", { id: small, envelope, credit: small, serial: small, ...relayed }, "id", "envelope"),
        shaped("request", { id: small, envelope, toName: or(word), progress: flag }, "id", "envelope"),
        shaped("reply item end failure", { id: small, envelope, transfer: junk }, "id"),
        shaped("error", { id: small, code: or(word), message: junk, issues: list(junk), cause: thrown }, "id"),
        shaped("progress cancel pull", { id: small, fraction: small, note: junk, credit: small }, "id"),
        shaped("routes", { routes: list(news), gone: list(word) }),
        shaped("notice", { of: kind, id: small, name: or(word) }),
        shaped(
          "packed",
          { tape: or(tape), texts: list(word), shapes: list(list(word)), rest: list(junk) },
          "tape",
          "shapes",
        ),
        shaped("hello bye", { versions: or(fc.constant([1])), ...identity, nonce: junk, features: junk }, "versions"),
        some({ kind, id: junk }),
        shaped("batch", { packets: list(tie("packet")) }, "packets"),
        shaped(
          "request event reply item failure routes",
          { id: small, name: or(word), tape: taped, transfer: junk },
          "id",
          "name",
          "tape",
        ),
        shaped("batch", { packets: places, names: list(word), tape: taped }, "packets", "names", "tape"),
        shaped("batch", { packets: brief, names: list(word) }, "packets"),
      ),
    };
  })
  .packet.map((header) => ({ postbus: 1, ...header }));

const short = fc.tuple(fc.constant("postbus"), flag, small, or(fc.constantFrom("__proto__", ...NAMES)), fields);
const texts = (item: fc.Arbitrary<unknown>) => or(keyList(item));
const key = fc.oneof(word, fc.constantFrom("n", "by", "upTo", "value"));
const row = fc
  .tuple(fc.nat(1), small, texts(key), fc.array(small, { maxLength: 2 }))
  .map(([isReply, id, label, values]) => ["postbus", isReply, id, label, ...values]);
const light = fc
  .tuple(short, list(fc.integer({ min: -16, max: 40 })), list(small), list(word), lines(key), list(junk))
  .map(([head, ...parts]) => [...head.slice(0, 4), ...parts]);
const clone = or(fc.oneof({ arbitrary: packet, weight: 4 }, short, row, light));

function textOf(value: unknown): string {
  return JSON.stringify(value, (_, each: unknown) => (typeof each === "bigint" ? `${each}` : each)) ?? "";
}

const text = fc.oneof(
  { arbitrary: or(packet).map(textOf), weight: 3 },
  fc
    .tuple(packet.map(textOf), fc.nat(200), fc.nat(9), fc.constantFrom("", '"', "[", "}", "\\", "\uD800", "1e999"))
    .map(([whole, at, lost, put]) => whole.slice(0, at) + put + whole.slice(at + lost)),
  junk,
);

const prototypes = () => [Object, Array, Error, Function, Map].map(({ prototype }) => Reflect.ownKeys(prototype));

const links = {
  "a guarded link": { allow: { incoming: CLASSES, outgoing: CLASSES }, json: false, data: clone },
  "an unguarded link": { allow: undefined, json: false, data: clone },
  "a text link": { allow: { incoming: CLASSES, outgoing: CLASSES }, json: true, data: text },
};

for (const [name, { allow, json, data }] of Object.entries(links)) {
  test(`malformed packets on ${name} throw nothing, touch no prototype and stop nobody`, patience, async () => {
    const before = prototypes();
    await check(200, fc.array(data, { minLength: 1, maxLength: 15, size: "max" }), async (packets, net) => {
      const [page, worker] = [net.bus("page"), net.bus("worker")];
      const seen: unknown[] = [];
      worker.handle(Ask, ({ n }) => new Said({ by: "worker", n }));
      page.handle(Echo, ({ value }) => new Box({ value }));
      for (const bus of [page, worker]) for (const type of [Note, Theme]) bus.on(type, (each) => seen.push(each));
      const { link } = wire(net, page, worker);
      const mock = rawPeer(net, page, { allow }, json);
      mock.greet(
        { id: "mock", nonce: "first", features: ["batch", "packed", "flat", "taped"] },
        { handles: NAMES, hears: NAMES },
      );
      await net.settle();

      // These give the packets some calls to answer: the page's own, and relayed ones.
      const to = (bus: typeof page) => bus.peers.find((peer) => peer.name !== "page" && peer.name !== "worker");
      const calls = [page, worker].flatMap((bus) => [
        bus.request(new Ask({}), { to: to(bus), onProgress() {} }),
        bus
          .stream(new Count({ upTo: 1 }))
          [Symbol.asyncIterator]()
          .next(),
      ]);
      const outcomes = Promise.allSettled(calls);
      await net.settle();
      for (const each of packets) mock.postAsIs(each);
      await net.settle();

      const served = page.request(new Ask({ n: 7 }), { to: link });
      const { state } = mock.link;
      mock.greet({ id: "mock", nonce: "second" });
      mock.post({ kind: "request", id: 99, envelope: { Ask: { n: 8 } } });
      await net.settle();
      expect(await served).toEqual(new Said({ by: "worker", n: 7 }));
      // A goodbye, or a hello in no known version, may end the mock's own link.
      if (state !== "closed") expect(mock.received().at(-1)).toMatchObject({ id: 99, envelope: { Said: { n: 8 } } });

      mock.link.close();
      await net.settle();
      await net.pass(40_000);
      await net.settle();
      const reasons = (await outcomes).flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason] : []));
      expect([...reasons, ...net.errors].filter((error) => !(error instanceof BusError))).toEqual([]);
      expect([...reasons.map(({ cause }) => cause), ...seen, {}].filter((each) => each?.polluted)).toEqual([]);
      expect([unfinished(page), unfinished(worker), vi.getTimerCount()]).toEqual([0, 0, 0]);
      expect(prototypes()).toEqual(before);
    });
  });
}
