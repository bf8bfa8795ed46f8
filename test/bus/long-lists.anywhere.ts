// The rows of a long list are copied as late and as seldom as can be. Nobody may be able to tell.
import { Message, type Bus } from "postbus";
import * as z from "zod";
import { describe, expect, test } from "../harness/index.js";
import { reactive } from "../message/support.js";
import { begin, chain, failureOf, join, makeBus, tap } from "./rig.js";

const rows = z.array(z.object({ id: z.int(), at: z.date(), note: z.string().optional() }));
class Table extends Message("Table", { rows, extra: z.unknown().optional() }) {}
class Store extends Message("Store", { rows, extra: z.unknown().optional() }, { reply: Table }) {}
class Scroll extends Message("Scroll", {}, { stream: Table }) {}

const fresh = (count = 200): z.infer<typeof rows> =>
  Array.from({ length: count }, (_, id) => (id % 2 ? { id, at: new Date(id), note: "é" } : { id, at: new Date(id) }));

function spoil(list: readonly { id: number; at: Date }[]): void {
  for (const row of list) row.at.setTime((row.id = -1));
}

/** Answers with the rows that it got, and then spoils both its request and its reply. */
function storing(bus: Bus): Bus {
  bus.handle(Store, (message) => {
    const reply = new Table({ ...message, rows: structuredClone(message.rows) });
    spoil(message.rows);
    queueMicrotask(() => spoil(reply.rows));
    return reply;
  });
  return bus;
}

const WAYS: Record<string, (page: Bus) => unknown> = {
  "an unguarded link": (page) => join(page, storing(makeBus("worker"))),
  "a guarded link": (page) => join(page, storing(makeBus("worker")), { allow: "all" }),
  "a relay": (page) => chain(page, makeBus("relay"), storing(makeBus("worker"))),
  "a link that is still connecting": (page) => void begin(page).finish(storing(makeBus("worker"))),
  "the bus's own handler": storing,
};

for (const [way, connect] of Object.entries(WAYS)) {
  describe(`through ${way}`, () => {
    test("a long list arrives as it was at the call, also from reactive state or beside an unknown value", async () => {
      const page = makeBus("page");
      await connect(page);
      const replies = [undefined, { any: "thing" }].flatMap((extra) =>
        [false, true].map((wrapped) => {
          const message = new Store({ rows: fresh(), extra: wrapped && extra ? new Blob() : extra });
          const reply = page.request(wrapped ? reactive(message) : message);
          spoil(message.rows);
          return reply;
        }),
      );
      for (const reply of await Promise.all(replies)) expect(reply.rows).toStrictEqual(fresh());
    });

    test("a row that was changed after construction is checked like any other", async () => {
      const page = makeBus("page");
      await connect(page);
      const changed = (changes: object): Store => {
        const message = new Store({ rows: fresh() });
        Object.assign(message.rows[150]!, changes);
        return message;
      };
      expect((await page.request(changed({ secret: 1 }))).rows).toStrictEqual(fresh());
      expect((await failureOf(page.request(changed({ id: 0.5 })))).issues[0]!.path).toEqual(["rows", 150, "id"]);
      expect((await failureOf(page.request(changed({ note() {} })))).message).toContain("Store.rows[150].note");
    });
  });
}

test("an observer's envelopes share no row with any message", async () => {
  const [page, worker] = [makeBus("page"), storing(makeBus("worker"))];
  await join(page, worker);
  const taps = [tap(page), tap(worker)];
  const message = new Store({ rows: fresh() });
  spoil((await page.request(message)).rows);
  spoil(message.rows);
  const ids = taps.flat().map(({ envelope, name }) => (envelope![name] as Table).rows.map(({ id }) => id));
  expect(ids).toEqual(Array(4).fill([...Array(200).keys()]));
});

test("a stream that changes one long list between items sends each as it was", async () => {
  const [page, worker] = [makeBus("page"), makeBus("worker")];
  worker.handle(Scroll, function* () {
    const table = new Table({ rows: fresh() });
    for (let id = 0; id < 40; id++) {
      table.rows[0]!.id = id;
      yield table;
    }
  });
  await join(page, worker);
  for (const bus of [page, worker]) {
    const items = [];
    for await (const item of bus.stream(new Scroll())) items.push(item);
    expect(items.map((item) => item.rows[0]!.id)).toEqual([...Array(40).keys()]);
  }
});

test("lists of many lengths, under way at once, keep their own rows", async () => {
  const page = makeBus("page");
  await join(page, storing(makeBus("worker")));
  const lengths = [3000, 64, 63, 500, 70, 3000, 50_000, 499];
  for (let round = 0; round < 3; round++) {
    const replies = await Promise.all(lengths.map((length) => page.request(new Store({ rows: fresh(length) }))));
    expect(replies.map((reply) => JSON.stringify(reply.rows))).toEqual(
      lengths.map((each) => JSON.stringify(fresh(each))),
    );
  }
});

test("long lists inside a map arrive from reactive state, and share nothing", async () => {
  const shape = { tables: z.map(z.string(), Table.schema()) };
  const [page, worker] = [makeBus("page"), makeBus("worker")];
  const Shelf = Message("Shelf", shape);
  const Shelve = Message("Shelve", shape, { reply: Shelf });
  const table = new Table({ rows: fresh() });
  const tables = new Map(Object.entries({ x: table, y: table }));
  worker.handle(Shelve, () => new Shelf({ tables }));
  await join(page, worker);
  const reply = await page.request(reactive(new Shelve({ tables: new Map([["x", reactive(table)]]) })));
  spoil(reply.tables.get("x")!.rows);
  expect(reply.tables.get("y")!.rows).toStrictEqual(fresh());
});
