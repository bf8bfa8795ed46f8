export interface Notes {
  get(id: string): string | undefined;
  put(id: string, text: string): void;
  remove(id: string): boolean;
  count(): number;
  clear(): void;
  search(word: string): string[];
  backup(): Uint8Array;
  restore(bytes: Uint8Array, progress: (fraction: number) => void): number;
}
