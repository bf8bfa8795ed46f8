// Header fields come from a peer, so their declared types are only a hope.

const MAX_WORD = 1000;

/** An id or a name: text that is short enough to keep. */
export function isWord(value: unknown): value is string {
  return typeof value === "string" && value.length <= MAX_WORD;
}

export function wordOf(value: unknown): string | undefined {
  return isWord(value) ? value : undefined;
}

/** An origin that a relay passed on. One that is unusable must still show that a guarded link was crossed. */
export function stampOf(value: unknown): string | undefined {
  return value === undefined ? undefined : (wordOf(value) ?? "null");
}

/** Cuts before it walks: a sparse array costs its sender nothing, whatever its length. */
export function listOf(value: unknown, most: number): unknown[] {
  return Array.isArray(value) ? value.slice(0, most) : [];
}

/** The words up to the first hole, so that the work is in proportion to what was really sent. */
export function wordsOf(value: unknown, most = 1e5): string[] {
  const words: string[] = [];
  if (!Array.isArray(value)) return words;
  for (let at = 0; at < most && value[at] !== undefined; at++) if (isWord(value[at])) words.push(value[at] as string);
  return words;
}

/** A whole number above 0, or else 0. */
export function countOf(value: unknown): number {
  return Number.isSafeInteger(value) && (value as number) > 0 ? (value as number) : 0;
}

export function randomId(): string {
  // Worklets and React Native have no `crypto`.
  const parts = new Uint32Array(2).map(() => Math.random() * 2 ** 32);
  (globalThis.crypto as Partial<Crypto> | undefined)?.getRandomValues?.(parts);
  return Array.from(parts, (part) => part.toString(36)).join("");
}
