// The app's own logic, which is the same whichever library reaches it.
export const store = new Map<string, string>();

export const matching = (word: string): string[] => [...store.keys()].filter((id) => store.get(id)!.includes(word));

export const dump = (): Uint8Array<ArrayBuffer> => new TextEncoder().encode(JSON.stringify([...store]));

export function restore(bytes: Uint8Array, progress: (fraction: number) => void): number {
  const notes = JSON.parse(new TextDecoder().decode(bytes)) as [string, string][];
  for (const [at, [id, text]] of notes.entries()) {
    store.set(id, text);
    progress((at + 1) / notes.length);
  }
  return notes.length;
}
