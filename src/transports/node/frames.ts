// A socket's framing: each packet is UTF-8 text after its length in bytes, a 32-bit big-endian number.
import { Buffer } from "node:buffer";
import { tooLarge, type Limits } from "../../limits.js";

const PREFIX = 4;

export function frame(text: string, limits: Limits): Buffer {
  const length = Buffer.byteLength(text);
  if (length > limits.bytes) throw tooLarge("A packet", "bytes", limits);
  const bytes = Buffer.allocUnsafe(PREFIX + length);
  bytes.writeUInt32BE(length);
  bytes.write(text, PREFIX);
  return bytes;
}

export class FrameReader {
  readonly #limits: Limits;
  /** The unfinished frame. It grows by doubling as bytes really come, so a length alone reserves nothing. */
  #partial = Buffer.alloc(0);
  #filled = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Yields the body of each frame that `chunk` completes. Throws `too-large` as soon as it sees such a length. */
  *read(chunk: Buffer): Generator<Buffer> {
    let bytes = this.#filled > 0 ? this.#append(chunk) : chunk;
    let whole = true;
    while (bytes.length >= PREFIX) {
      const length = bytes.readUInt32BE();
      if (length > this.#limits.bytes) throw tooLarge(`A packet of ${length} bytes`, "bytes", this.#limits);
      if (bytes.length < PREFIX + length) break;
      yield bytes.subarray(PREFIX, PREFIX + length);
      bytes = bytes.subarray(PREFIX + length);
      whole = false;
    }
    if (whole && this.#filled > 0) return;
    this.#partial = Buffer.from(bytes);
    this.#filled = bytes.length;
  }

  #append(chunk: Buffer): Buffer {
    const filled = this.#filled + chunk.length;
    if (filled > this.#partial.length) {
      const larger = Buffer.allocUnsafe(filled * 2);
      this.#partial.copy(larger, 0, 0, this.#filled);
      this.#partial = larger;
    }
    chunk.copy(this.#partial, this.#filled);
    this.#filled = filled;
    return this.#partial.subarray(0, filled);
  }
}
