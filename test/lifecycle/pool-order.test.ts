import { expect, test } from "vitest";
import { WaitingJobs, type RankedJob } from "../../src/transports/pool-order.js";

test("jobs leave by priority and then by age, while others are added, withdrawn and passed over", () => {
  let seed = 1;
  const below = (limit: number): number => (seed = (seed * 48271) % 2147483647) % limit;
  const waiting = new WaitingJobs();
  let model: RankedJob[] = [];
  for (let step = 0; step < 5000; step++) {
    const action = below(8);
    if (action < 5) {
      const job = { priority: below(3) ? below(21) / 2 - 5 : undefined } as RankedJob;
      waiting.add(job);
      model.push(job);
    } else if (action === 5 && model.length > 0) waiting.delete(model.splice(below(model.length), 1)[0]!);
    else {
      const expected = [...model].sort((a, b) => (b.priority ?? 0) - (a.priority ?? 0)).slice(0, 1 + below(3));
      const shown: RankedJob[] = [];
      waiting.offer(
        () => shown.length < expected.length,
        (job) => shown.push(job) === expected.length && waiting.delete(job),
      );
      expect(shown.map((job) => model.indexOf(job))).toEqual(expected.map((job) => model.indexOf(job)));
      model = model.filter((job) => job !== expected.at(-1));
    }
    expect(waiting.size).toBe(model.length);
  }
  expect(waiting.takeAll().every((job, index) => job === model[index])).toBe(true);
});
