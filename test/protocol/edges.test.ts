// What docs/protocol.md says of the cases that a peer might otherwise have to guess.
import { Message } from "postbus";
import * as z from "zod";
import { expect, test } from "vitest";
import { makeBus } from "../bus/rig.js";
import { eventually } from "../harness/wait.js";
import { Mock } from "../trust/mock.js";

class Item extends Message("Item", { n: z.number() }) {}
class One extends Message("One", {}, { reply: Item }) {}
class Two extends Message("Two", {}, { stream: Item }) {}

async function served() {
  const bus = makeBus("server");
  bus.handle(One, () => new Item({ n: 1 }));
  bus.handle(Two, () => [new Item({ n: 1 }), new Item({ n: 2 })]);
  const allow = { incoming: [One, Two], outgoing: [Two] };
  return { bus, mock: await Mock.join(bus, { allow, json: true, handles: ["Two"] }) };
}

test("an id from 0 to 2^53 - 1 comes back as it was", async () => {
  const { mock } = await served();
  for (const id of [0, 2 ** 32, Number.MAX_SAFE_INTEGER]) {
    mock.post({ kind: "request", id, envelope: { One: {} } });
    expect(await mock.answerTo(id)).toMatchObject({ kind: "reply" });
  }
});

test("a credit of 0 asks for one reply, and in a pull allows nothing", async () => {
  const { mock } = await served();
  expect(await mock.ask({ One: {} }, { credit: 0 })).toMatchObject({ kind: "reply" });
  expect(await mock.ask({ Two: {} }, { credit: 0 })).toMatchObject({ code: "invalid" });
  mock.post({ kind: "request", id: 1, credit: 1, envelope: { Two: {} } });
  await mock.next(({ kind }) => kind === "item");
  mock.post({ kind: "pull", id: 1, credit: 0 });
  await mock.sync();
  expect(mock.all("item")).toHaveLength(1);
});

test("an end is taken without credit, but a bus learns that its handler has ended only when it has some", async () => {
  const { bus, mock } = await served();
  mock.post({ kind: "request", id: 1, credit: 2, envelope: { Two: {} } });
  await eventually(() => expect(mock.all("item")).toHaveLength(2));
  await mock.sync();
  expect(mock.all("end")).toEqual([]);
  mock.post({ kind: "pull", id: 1, credit: 1 });
  expect(await mock.answerTo(1)).toMatchObject({ kind: "end" });

  const items = bus.stream(new Two(), { to: mock.link })[Symbol.asyncIterator]();
  const first = items.next();
  const { id, credit } = await mock.next(({ kind }) => kind === "request");
  for (let n = 0; n < credit; n++) mock.post({ kind: "item", id, envelope: { Item: { n } } });
  mock.post({ kind: "end", id });
  await mock.sync();
  let count = 0;
  for (let next = first; !(await next).done; next = items.next()) count++;
  expect(count).toBe(credit);
});

test("a bye closes a port's link, and is met by the bus's own", async () => {
  const { mock } = await served();
  mock.post({ kind: "bye", nonce: "nonce" });
  expect(await mock.next(({ kind }) => kind === "bye")).toMatchObject({ nonce: mock.received[0]!.nonce });
  expect(mock.link.state).toBe("closed");
});
