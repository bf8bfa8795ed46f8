// Angular renders after every callback in its zone, and is not stable while a timer is pending there. What only
// watches must run outside, and come back in when it has something to tell.

interface Zones {
  root?: { run<T>(action: () => T): T };
  current?: { wrap(action: () => void, source: string): () => void };
}

const zones = (): Zones | undefined => (globalThis as { Zone?: Zones }).Zone;

export function outsideZone<T>(action: () => T): T {
  const root = zones()?.root;
  return root ? root.run(action) : action();
}

export function inThisZone(action: () => void): () => void {
  return zones()?.current?.wrap(action, "postbus") ?? action;
}
