import type { Channel, Seat, Terminal } from "../wire/transport.js";

export type Undo = () => void;

export interface Listenable {
  addEventListener?(type: string, listener: (event: never) => void): void;
  removeEventListener?(type: string, listener: (event: never) => void): void;
}

export function listen(target: Listenable | EventTarget, listeners: Record<string, (event: never) => void>): Undo {
  const source = target as Listenable;
  const entries = Object.entries(listeners);
  for (const [type, listener] of entries) source.addEventListener?.(type, listener);
  return () => {
    for (const [type, listener] of entries) source.removeEventListener?.(type, listener);
  };
}

export function undoAll(...undos: Undo[]): Undo {
  return () => {
    for (const undo of undos) undo();
  };
}

/** A transport's own words to its far end. In a packet `postbus` is a number, so the two never mix. */
export interface Signal {
  postbus: "gone" | "closing" | "lock" | "hold" | "invite" | "knock" | "offer";
  name?: string;
  channel?: string;
  nonce?: string;
  loaded?: boolean;
}

/** The sender's context is ending. */
export const GONE: Signal = { postbus: "gone" };

/** It will be gone as soon as the code that is running has finished, and takes no more work. */
export const CLOSING: Signal = { postbus: "closing" };

export function isSignal(data: unknown, kind: Signal["postbus"]): data is Signal {
  return (data as Signal | null | undefined)?.postbus === kind;
}

/** Hands a seat what arrives at a port or a worker. */
export function feed(target: EventTarget, seat: Pick<Seat, "receive">, onGone: () => void): Undo {
  return listen(target, {
    message: ({ data }: MessageEvent) => (isSignal(data, "gone") ? onGone() : seat.receive(data)),
    messageerror: () => seat.receive(null),
  });
}

/** A channel's `post` for a port or a worker. */
export function postTo(target: Pick<MessagePort, "postMessage">): Channel["post"] {
  return (data, transfer) =>
    transfer ? target.postMessage(data, transfer as Transferable[]) : target.postMessage(data);
}

/** Calls `before` ahead of a method that ends a context; no event announces that. */
export function intercept<K extends string>(target: Record<K, () => void>, method: K, before: () => void): Undo {
  const original = target[method];
  const wrapper = (): void => {
    before();
    original.call(target);
  };
  target[method] = wrapper;
  return () => {
    // Somebody who has wrapped it since keeps their wrapper; ours then reaches only a closed link.
    if (target[method] === wrapper) target[method] = original;
  };
}

/** What all copies of postbus in a scope have in common. Other releases read it, so it may only gain fields. */
interface SharedState {
  claims: WeakMap<object, Map<string, Pick<Terminal, "end">>>;
  /** The linked workers that are emulated, each with its script, and who waits for one: see emulated-owner.ts. */
  emulated?: Map<object, string>;
  onEmulated?: Set<() => void>;
}

export function sharedState(): SharedState {
  const scope = globalThis as Record<symbol, SharedState | undefined>;
  return (scope[Symbol.for("postbus")] ??= { claims: new WeakMap() });
}

/** Two links on one channel would read each other's answers, so the newer ends the older, as hot reloading needs. */
export function claim(target: object, terminal: Terminal, channel = ""): Undo {
  const { claims } = sharedState();
  const holders = claims.get(target) ?? new Map<string, Terminal>();
  claims.set(target, holders);
  holders.get(channel)?.end("was taken over by a newer link");
  holders.set(channel, terminal);
  return () => {
    if (holders.get(channel) === terminal) holders.delete(channel);
  };
}

/** Lets `toOwner()` find a worker of @vitest/web-worker. */
export function noteEmulated(worker: object): Undo {
  const shared = sharedState();
  if ("_vw_name" in worker) {
    (shared.emulated ??= new Map()).set(worker, worker._vw_name as string);
    shared.onEmulated?.forEach((join) => join());
  }
  return () => shared.emulated?.delete(worker);
}
