// Web Locks as signs of life: the browser releases a context's locks even when that context cannot say goodbye.
import type { Undo } from "./listen.js";

/** Holds a lock from when it is granted until the undo, which also withdraws the request. */
export function holdLock(name: string, onHeld: () => void, onRefused?: (error: unknown) => void): Undo {
  const wanted = new AbortController();
  let release: Undo | undefined;
  navigator.locks
    .request(name, { signal: wanted.signal }, () => {
      if (wanted.signal.aborted) return undefined;
      // In a microtask of its own, so that what it throws is not taken for a refusal.
      queueMicrotask(() => wanted.signal.aborted || onHeld());
      return new Promise<void>((resolve) => (release = resolve));
    })
    .catch((error: unknown) => wanted.signal.aborted || onRefused?.(error));
  return () => {
    wanted.abort();
    release?.();
  };
}

/** Calls back once nobody holds a lock. Watchers share it, so one that is busy holds up no other. */
export function watchLock(name: string, onFree: () => void): Undo {
  const wanted = new AbortController();
  navigator.locks
    .request(name, { mode: "shared", signal: wanted.signal }, () => {
      queueMicrotask(() => wanted.signal.aborted || onFree());
    })
    .catch(() => {});
  return () => wanted.abort();
}

/**
 * How long a peer's last messages are awaited after its lock was released. A release can overtake them, by 135 ms in
 * the worst case measured.
 */
export const LAST_WORDS = 150;
