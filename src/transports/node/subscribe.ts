import type { Undo } from "../listen.js";

type Listener = (value: never) => void;

interface Emitter {
  on(type: string, listener: (value: unknown) => void): unknown;
  off(type: string, listener: (value: unknown) => void): unknown;
}

/** `listen`, for Node's event emitters. */
export function subscribe(emitter: Emitter, listeners: Record<string, Listener>): Undo {
  const entries = Object.entries(listeners) as [string, (value: unknown) => void][];
  for (const [type, listener] of entries) emitter.on(type, listener);
  return () => {
    for (const [type, listener] of entries) emitter.off(type, listener);
  };
}
