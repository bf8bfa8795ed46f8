// What every contender is asked to do.

export interface Row {
  id: number;
  name: string;
  email: string;
  score: number;
  active: boolean;
  group: string;
}

/** The far side's functions, as each library presents them to the page. A contender has those that it can do. */
export interface Remote {
  add(a: number, b: number): Promise<number | { sum: number }>;
  echo?(rows: Row[]): Promise<readonly Row[]>;
  never?(): Promise<unknown>;
  count?(to: number): AsyncIterable<{ index: number }>;
  move?: (buffer: ArrayBuffer) => Promise<ArrayBuffer>;
  /** As `move`, but with a copy on the first hop. */
  copy?: (buffer: ArrayBuffer) => Promise<ArrayBuffer>;
}

export type Place = "worker" | "iframe" | "pool" | "relay";

export interface Contender {
  /** Runs in the page. `url` is this contender's far side. */
  worker?(url: string): Remote | Promise<Remote>;
  iframe?(iframe: HTMLIFrameElement, origin: string): Remote | Promise<Remote>;
  pool?(url: string, size: number): Remote;
  relay?(url: string): Remote;
  /** Runs on the far side. */
  serve(place: Place, hostOrigin: string): void;
}

const pending: unknown[] = [];

export const functions = {
  add: (a: number, b: number) => a + b,
  echo: (rows: Row[]) => rows,
  never: () => new Promise((resolve) => pending.push(resolve)),
};

export const moduleWorker = (url: string) => new Worker(url, { type: "module" });

export function makeRows(count: number): Row[] {
  return Array.from({ length: count }, (_, id) => ({
    id,
    name: `User number ${id}`,
    email: `user${id}@example.com`,
    score: id * 0.37,
    active: id % 3 === 0,
    group: ["red", "green", "blue"][id % 3]!,
  }));
}
