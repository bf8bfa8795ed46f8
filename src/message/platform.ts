// What the bus would take from its scope, for the scopes that lack it or have changed it: worklets, React Native, and
// pages that patch the prototypes. For timers, see wire/timer.ts. docs/scopes.md lists every global that is used.

/** What few scopes need. The transports for those fill it in as they load, so that no other bundle has the code. */
export const optional: {
  clone?<T>(value: T): T;
  newController?(): AbortController;
  /** Gives binary data that has arrived as this realm's `Class`, where a clone is of another's. */
  adopt?(value: unknown, Class: Function): unknown;
  btoa?: (bytes: string) => string;
  atob?: (base64: string) => string;
  /** Called for each new bus. Returns what to call when that closes. */
  onBus?(): () => void;
} = {};

/** `queueMicrotask`. */
export function soon(action: () => void): void {
  void Promise.resolve().then(action);
}

/** `JSON.stringify` for plain data, deaf to a `toJSON` that the page has given to all arrays or objects. */
export function stringify(data: unknown): string {
  function asItIs(this: Record<string, unknown>, key: string): unknown {
    return this[key];
  }
  return JSON.stringify(data, "toJSON" in [] ? asItIs : undefined);
}

export function clone<T>(value: T, transfer?: object[]): T {
  return optional.clone ? optional.clone(value) : structuredClone(value, { transfer: transfer as Transferable[] });
}

export function newController(): AbortController {
  return optional.newController?.() ?? new AbortController();
}
