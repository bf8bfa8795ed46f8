import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { resolveLimits } from "../../src/limits.js";
import { frame, FrameReader } from "../../src/transports/node/frames.js";
import { runs } from "../properties/runs.js";

const limits = resolveLimits();

function readAll(chunks: Buffer[], reader = new FrameReader(limits)) {
  return chunks.flatMap((chunk) => Array.from(reader.read(chunk), String));
}

function cut(bytes: Buffer, at: number[]) {
  const ends = [...at.map((each) => each % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

test("packets split at any byte come out whole", () => {
  const texts = ['{"a":"é😀"}', "", '{"b":2}'];
  const bytes = Buffer.concat(texts.map((text) => frame(text, limits)));
  for (let at = 0; at <= bytes.length; at++) expect(readAll(cut(bytes, [at]))).toEqual(texts);
  expect(readAll([...bytes].map((byte) => Buffer.of(byte)))).toEqual(texts);
});

test("any packets, cut anywhere, come out whole and in order", () => {
  const property = fc.property(fc.array(fc.string({ unit: "grapheme" })), fc.array(fc.nat()), (texts, at) => {
    expect(readAll(cut(Buffer.concat(texts.map((text) => frame(text, limits))), at))).toEqual(texts);
  });
  fc.assert(property, runs(300));
});

test("the bytes copied for a 50 MB packet grow linearly with it", () => {
  const text = "x".repeat(50e6);
  const bytes = frame(text, limits);
  const chunks = Array.from({ length: Math.ceil(bytes.length / 16_384) }, (_, index) =>
    bytes.subarray(index * 16_384, (index + 1) * 16_384),
  );
  const copy = vi.spyOn(Buffer.prototype, "copy");
  const from = vi.spyOn(Buffer, "from");
  onTestFinished(() => void vi.restoreAllMocks());

  const [read] = readAll(chunks);

  const copied = [
    ...copy.mock.results.map(({ value }) => value),
    ...from.mock.results.map(({ value }) => value.length),
  ];
  expect(read === text).toBe(true);
  expect(copied.reduce((sum, count) => sum + count)).toBeLessThan(4 * bytes.length);
});

test("a length past the limit is refused before any of its bytes come", () => {
  const reader = new FrameReader(resolveLimits({ bytes: 100 }));
  expect(readAll([frame("x".repeat(100), limits)], reader)).toHaveLength(1);
  expect(() => readAll([Buffer.of(0, 0, 0, 101)], reader)).toThrow("101 bytes is past limits.bytes (100)");
});
