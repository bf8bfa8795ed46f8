// V8 clones a list that was made with holes as a sparse one, even once it is full, and that takes much longer.
import { serialize } from "node:v8";
import { createBus, Message, toPort } from "postbus";
import { expect, onTestFinished, test } from "vitest";
import * as z from "zod";

const row = z.object({ name: z.string(), tags: z.array(z.string()), line: z.array(z.number()) });
const Done = Message("Done", { count: z.number() });
const Save = Message("Save", { rows: z.array(row) }, { reply: Done });

/** The byte after the version starts a dense list with "A", and a sparse one with "a". */
const isDense = (list: unknown[]) => String.fromCharCode(serialize(list)[2]!) === "A";

function listsIn(value: unknown): unknown[][] {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return [];
  return [...(Array.isArray(value) ? [value] : []), ...Object.values(value).flatMap(listsIn)];
}

test("a full list that began with holes is told from a dense one", () => {
  expect([isDense([1, 2]), isDense(Object.assign(Array(2), [1, 2]))]).toEqual([true, false]);
});

test.each(["unguarded", "guarded"])("no list that a call posts on a link that is %s is sparse", async (kind) => {
  const { port1, port2 } = new MessageChannel();
  const [page, worker] = [createBus({ name: "page" }), createBus({ name: "worker" })];
  onTestFinished(() => [page, worker].forEach((bus) => bus.close()));
  worker.handle(Save, ({ rows }) => new Done({ count: rows.length }));
  worker.connect(toPort(port2));
  page.connect(toPort(port1), kind === "guarded" ? { allow: { outgoing: [Save] } } : {});
  await page.request(new Save({ rows: [] }));

  const lists: unknown[][] = [];
  for (const port of [port1, port2]) {
    const post = port.postMessage.bind(port);
    port.postMessage = (data: any, transfer?: any) => {
      if (data.kind !== "routes") lists.push(...listsIn(data));
      post(data, transfer);
    };
  }
  const rowsOf = (length: number) => Array.from({ length }, () => ({ name: "a", tags: ["b"], line: [1, 2, 3.5] }));
  const save = (length: number) => page.request(new Save({ rows: rowsOf(length) }));
  for (const length of [1, 5, 100]) await save(length);
  await Promise.all(Array.from({ length: 300 }, () => save(1)));

  expect(lists.length).toBeGreaterThan(20);
  expect(lists.filter((list) => list.length > 0 && !isDense(list))).toEqual([]);
});
