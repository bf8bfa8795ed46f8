// Importing this wraps the context's timers, listeners, ports, locks and observers, so it must come before postbus does.
// The harness comes earlier still, to keep the real timers for itself.
import "../../harness/wait.js";

interface Timer {
  delay: number;
  origin: string;
  fire: () => void;
}

interface Listener {
  target: EventTarget;
  type: string;
  listener: unknown;
  once: boolean;
  signal: AbortSignal | undefined;
  origin: string;
}

const timers = new Map<unknown, Timer>();
const listeners = new Set<Listener>();
const channels = new Map<MessageChannel, string>();
const started = new Map<MessagePort, string>();
const observers = new Map<MutationObserver, string>();
const broadcasts = new Map<BroadcastChannel, string>();
const locks = new Map<unknown, string>();
const closed = new WeakSet<object>();
const appsOwn = new WeakSet<MessagePort>();
let watching = false;

/** Forgets the past, and records from now on. */
export function watch(): void {
  for (const records of [timers, listeners, channels, started, observers, broadcasts, locks]) records.clear();
  watching = true;
}

/** For the rig's own listeners and ports. */
export function unwatched<T>(body: () => T): T {
  const before = watching;
  watching = false;
  try {
    return body();
  } finally {
    watching = before;
  }
}

/** For a port that postbus starts, but must leave open. Its listeners still count. */
export function mayStayOpen(port: MessagePort): void {
  appsOwn.add(port);
}

/** What was set up since `watch()` and never undone. */
export function leaks(): string[] {
  return [
    ...[...timers.values()].map(({ delay, origin }) => `a timer of ${delay} ms ${origin}`),
    ...liveListeners().map(
      ({ type, target, origin }) => `a "${type}" listener on ${target.constructor.name} ${origin}`,
    ),
    ...[...started].flatMap(([port, origin]) =>
      closed.has(port) || appsOwn.has(port) ? [] : `an open port ${origin}`,
    ),
    // The end that was sent to another context is that context's to close.
    ...[...channels].flatMap(([{ port1, port2 }, origin]) =>
      closed.has(port1) || closed.has(port2) ? [] : `an open channel ${origin}`,
    ),
    ...[...observers.values()].map((origin) => `a MutationObserver ${origin}`),
    ...[...broadcasts.values()].map((origin) => `an open BroadcastChannel ${origin}`),
    ...[...locks.values()].map((origin) => `a Web Lock, or a request for one, ${origin}`),
    ...["onConnect", "onMessage"].flatMap((name) =>
      Reflect.get(globalThis, "chrome")?.runtime?.[name]?.hasListeners() ? `a listener on runtime.${name}` : [],
    ),
    // Playwright may inject its script, and that script's listeners, into a new frame at any moment.
  ].filter((leak) => !leak.includes("InjectedScript"));
}

export function listenersOn(target: EventTarget): number {
  return liveListeners().filter((record) => record.target === target).length;
}

/** The pending timers of at least this delay. A test fires them to pass a deadline without waiting for it. */
export function timersFrom(delay: number): Timer[] {
  return [...timers.values()].filter((timer) => timer.delay >= delay);
}

function liveListeners(): Listener[] {
  return [...listeners].filter(({ target, signal, once }) => {
    const spent = once && target instanceof AbortSignal && target.aborted;
    return !spent && !signal?.aborted && !closed.has(target);
  });
}

function caller(): string {
  const frames = (new Error().stack ?? "").split("\n").filter((line) => /:\d+:\d+/.test(line));
  return frames.slice(3, 6).join(" ").replaceAll(/\s+/g, " ");
}

/** Lets `after` see each call of a method, and its result. */
function spy(owner: object, key: string, after: (self: any, args: any[], result: unknown) => void): void {
  const original = Reflect.get(owner, key);
  Reflect.set(owner, key, function (this: unknown, ...args: unknown[]) {
    const result = Reflect.apply(original, this ?? globalThis, args);
    after(this ?? globalThis, args, result);
    return result;
  });
}

for (const [set, clear] of [
  ["setTimeout", "clearTimeout"],
  ["setInterval", "clearInterval"],
] as const) {
  const original = globalThis[set];
  const replacement = (callback: (...args: unknown[]) => void, delay = 0, ...args: unknown[]) => {
    const fire = () => {
      if (set === "setTimeout") globalThis.clearTimeout(handle);
      callback(...args);
    };
    const handle = original(fire, delay);
    if (watching) timers.set(handle, { delay, fire, origin: caller() });
    return handle;
  };
  Reflect.set(globalThis, set, replacement);
  spy(globalThis, clear, (_, [handle]) => timers.delete(handle));
}

const { addEventListener } = EventTarget.prototype;

spy(EventTarget.prototype, "addEventListener", (target: EventTarget, [type, listener, options]) => {
  // Node adds these two to every port, to know when it should keep the process alive.
  if (!watching || type === "newListener" || type === "removeListener") return;
  const record = { target, type, listener, once: !!options?.once, signal: options?.signal, origin: caller() };
  listeners.add(record);
  if (record.once) addEventListener.call(target, type, () => listeners.delete(record), { once: true });
});

spy(EventTarget.prototype, "removeEventListener", (target, [type, listener]) => {
  for (const record of listeners) {
    if (record.target === target && record.type === type && record.listener === listener) listeners.delete(record);
  }
});

spy(MessagePort.prototype, "start", (port) => watching && started.set(port, caller()));
spy(MessagePort.prototype, "close", (port) => closed.add(port));

const onmessage = Object.getOwnPropertyDescriptor(MessagePort.prototype, "onmessage");
Object.defineProperty(MessagePort.prototype, "onmessage", {
  ...onmessage,
  set(this: MessagePort, handler: unknown) {
    onmessage?.set?.call(this, handler);
    if (watching && handler) started.set(this, caller());
  },
});

globalThis.MessageChannel = new Proxy(MessageChannel, {
  construct(Original) {
    const channel = new Original();
    if (watching) channels.set(channel, caller());
    return channel;
  },
});

globalThis.BroadcastChannel = new Proxy(BroadcastChannel, {
  construct(Original, [name]) {
    const channel = new Original(name);
    if (watching) broadcasts.set(channel, caller());
    return channel;
  },
});
spy(BroadcastChannel.prototype, "close", (channel) => broadcasts.delete(channel));

if (typeof LockManager === "function") {
  spy(LockManager.prototype, "request", (_, __, request) => {
    const forget = () => locks.delete(request);
    if (watching) locks.set(request, caller());
    (request as Promise<unknown>).then(forget, forget);
  });
}

if (typeof MutationObserver === "function") {
  spy(MutationObserver.prototype, "observe", (observer) => watching && observers.set(observer, caller()));
  spy(MutationObserver.prototype, "disconnect", (observer) => observers.delete(observer));
}
