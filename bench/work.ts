// What every contender is asked to do.

/** The far side's functions, as each library presents them to the page. A contender has those that it can do. */
export interface Remote {
  add(a: number, b: number): Promise<number | { sum: number }>;
  echo?(data: unknown): Promise<unknown>;
  never?(): Promise<unknown>;
  count?(to: number): AsyncIterable<{ index: number }>;
  move?: (buffer: ArrayBuffer) => Promise<ArrayBuffer>;
  /** As `move`, but with a copy on the first hop. */
  copy?: (buffer: ArrayBuffer) => Promise<ArrayBuffer>;
}

export type Place = "worker" | "iframe" | "pool" | "relay";

export interface Contender {
  /** Runs in the page. `url` is this contender's far side, and `set` names the data that `echo` will get. */
  worker?(url: string, set?: string): Remote | Promise<Remote>;
  iframe?(iframe: HTMLIFrameElement, origin: string, set?: string): Remote | Promise<Remote>;
  pool?(url: string, size: number): Remote;
  relay?(url: string): Remote;
  /** Runs on the far side. */
  serve(place: Place, hostOrigin: string, set?: string): void;
}

const pending: unknown[] = [];

export const functions = {
  add: (a: number, b: number) => a + b,
  echo: (data: unknown) => data,
  never: () => new Promise((resolve) => pending.push(resolve)),
};

export const moduleWorker = (url: string) => new Worker(url, { type: "module" });
