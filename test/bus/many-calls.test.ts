import { expect, onTestFinished, test } from "vitest";
import { createBus, Message, toPort } from "postbus";
import * as z from "zod";

class Done extends Message("Done", { n: z.number() }) {}
class Job extends Message("Job", { n: z.number(), slow: z.boolean() }, { reply: Done }) {}

test("slow calls get their own replies after many quick ones have passed them", async () => {
  const [page, worker] = [createBus({ name: "page" }), createBus({ name: "worker" })];
  onTestFinished(() => [page, worker].forEach((bus) => bus.close()));
  const { port1, port2 } = new MessageChannel();
  page.connect(toPort(port1));
  worker.connect(toPort(port2));
  let finish!: () => void;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  worker.handle(Job, ({ n, slow }) => (slow ? finished.then(() => new Done({ n })) : new Done({ n })));

  const slow: Promise<Done>[] = [];
  for (let n = 0; n < 500; n++) {
    if (n % 7 === 0) slow.push(page.request(new Job({ n: slow.length, slow: true })));
    expect((await page.request(new Job({ n, slow: false }))).n).toBe(n);
  }
  finish();
  expect((await Promise.all(slow)).map(({ n }) => n)).toEqual([...slow.keys()]);
});
