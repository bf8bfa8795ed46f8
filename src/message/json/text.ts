// From bytes or text to parsed JSON, within the limits.
import { textOf, type BusError } from "../../errors.js";
import { tooLarge, type Limits } from "../../limits.js";
import { invalid } from "../issues.js";

function unreadable(message: string, cause?: unknown): BusError {
  return invalid("JSON", [{ path: [], message }], cause);
}

/** Decodes UTF-8 or UTF-16. Without a byte-order mark the zero byte tells, since JSON starts with an ASCII character. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw unreadable("The bytes look like UTF-32. Save them as UTF-8");
  }
  const bigEndian = first === 0 || (first === 0xfe && second === 0xff);
  const littleEndian = second === 0 || (first === 0xff && second === 0xfe);
  const encoding = bigEndian ? "utf-16be" : littleEndian ? "utf-16le" : "utf-8";
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    return decoder.decode(bytes);
  } catch (error) {
    const message = `The bytes are not valid ${encoding.toUpperCase()}, and a code page cannot be guessed`;
    throw unreadable(`${message}. Save them as UTF-8, or decode them yourself and pass the text`, error);
  }
}

/** `JSON.parse`, except that text with too many values is `too-large` before any memory is spent on them. */
export function parseText(text: string, limits: Limits, what: string): unknown {
  if (text.length > limits.bytes) throw tooLarge(what, "bytes", limits);
  if (text.length > limits.values && hasMoreValues(text, limits.values)) throw tooLarge(what, "values", limits);
  try {
    return JSON.parse(text.replace(/^\uFEFF+/, ""));
  } catch (error) {
    throw unreadable(text.trim() ? textOf(error) : "The text is empty", error);
  }
}

/** A value comes after each comma, and after each bracket that does not close at once. */
function hasMoreValues(text: string, limit: number): boolean {
  let values = 0;
  let justOpened = false;
  for (let at = 0; at < text.length && values <= limit; at++) {
    const character = text[at]!;
    if (character <= " ") continue;
    if (character === "," || (justOpened && character !== "]" && character !== "}")) values++;
    justOpened = character === "[" || character === "{";
    if (character === '"') for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
  }
  return values > limit;
}
