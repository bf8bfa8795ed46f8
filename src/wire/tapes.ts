// Fresh memory is slow to touch, so the buffers of tapes that have arrived carry the next ones that leave.

/** The most bytes that wait to be used again. */
const MOST_KEPT = 2 ** 20;

/** Sizes are powers of two, and the key is the exponent. */
const spares: ArrayBuffer[][] = [];
let kept = 0;

function exponentOf(bytes: number): number {
  return 32 - Math.clz32(bytes - 1);
}

/** A copy of `words`, at the start of a buffer that is less than twice as large and holds nothing else. */
export function copyOfTape(words: Int32Array): Int32Array {
  if (words.byteLength > MOST_KEPT) return words.slice();
  const exponent = exponentOf(words.byteLength);
  const spare = spares[exponent]?.pop();
  const tape = new Int32Array(spare ?? new ArrayBuffer(2 ** exponent), 0, words.length);
  tape.set(words);
  if (spare) {
    kept -= spare.byteLength;
    new Int32Array(spare).fill(0, words.length);
  }
  return tape;
}

/** For a tape that has been read, and that nothing else holds. */
export function recycle({ buffer }: Int32Array): void {
  const bytes = buffer.byteLength;
  if (bytes > MOST_KEPT || bytes & (bytes - 1)) return;
  // What is left by now is of sizes that this side does not send.
  if (kept + bytes > MOST_KEPT) kept = spares.length = 0;
  kept += bytes;
  (spares[exponentOf(bytes)] ??= []).push(buffer as ArrayBuffer);
}
