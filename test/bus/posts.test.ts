// Speed is the benchmark's to measure. These count the posts that it depends on.
import { createBus, Message, toPort } from "postbus";
import { expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";

class Counted extends Message("Counted", { index: z.number() }) {}
class Count extends Message("Count", { to: z.number() }, { stream: Counted }) {}
class Next extends Message("Next", { index: z.number() }, { reply: Counted }) {}

async function pair() {
  const [page, worker] = [createBus({ name: "page" }), createBus({ name: "worker" })];
  const { port1, port2 } = new MessageChannel();
  worker.handle(Next, ({ index }) => new Counted({ index: index + 1 }));
  worker.handle(Count, function* ({ to }) {
    for (let index = 0; index < to; index++) yield new Counted({ index });
  });
  await Promise.all([page.connect(toPort(port1)).ready, worker.connect(toPort(port2)).ready]);
  // A pause ends a burst, and on a busy machine one can come at any time.
  vi.spyOn(Date, "now").mockReturnValue(0);
  onTestFinished(() => {
    vi.restoreAllMocks();
    page.close();
    worker.close();
  });
  return { page, workerPosts: vi.spyOn(port2, "postMessage").mock.calls };
}

test("a stream of small items comes in batches, also when its first items came alone", async () => {
  const { page, workerPosts } = await pair();
  let read = 0;
  for await (const { index } of page.stream(new Count({ to: 20_000 }))) if (index === read) read++;
  expect(read).toBe(20_000);
  expect(workerPosts.length).toBeLessThan(1000);
});

test("the replies to a flood come in about as many posts as the flood did", async () => {
  const { page, workerPosts } = await pair();
  const replies = await Promise.all(Array.from({ length: 5000 }, (_, index) => page.request(new Next({ index }))));
  expect(replies.map(({ index }) => index - 1)).toEqual([...Array(5000).keys()]);
  expect(workerPosts.length).toBeLessThan(40);
});
