import { expect, test } from "vitest";
import { copyOfTape, recycle } from "../../src/wire/tapes.js";

const filled = (length: number, word: number) => new Int32Array(length).fill(word);

test("a buffer that is used again carries nothing of its last packet", () => {
  const first = copyOfTape(filled(8, 7));
  recycle(first);
  const second = copyOfTape(filled(5, 1));
  expect(second.buffer).toBe(first.buffer);
  expect([second.length, ...new Int32Array(second.buffer)]).toEqual([5, 1, 1, 1, 1, 1, 0, 0, 0]);
  expect(copyOfTape(filled(5, 1)).buffer).not.toBe(first.buffer);
});

test("at most a mebibyte waits to be used again", () => {
  const tapes = Array.from({ length: 50 }, () => filled(2 ** 14, 1));
  for (const tape of [...tapes, filled(2 ** 19, 1)]) recycle(tape);
  const buffers = new Set<unknown>(tapes.map(({ buffer }) => buffer));
  const reused = tapes.filter((tape) => buffers.has(copyOfTape(tape).buffer));
  expect(reused.length).toBeGreaterThan(0);
  expect(reused.length).toBeLessThanOrEqual(16);
  expect(copyOfTape(filled(2 ** 18 + 1, 1)).buffer.byteLength).toBe(2 ** 20 + 4);
});
