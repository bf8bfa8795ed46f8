// One listener on each signal, however many calls share it: adding a listener takes time in proportion to those that
// are there already, and Node warns from the eleventh.

interface Watcher {
  abort(reason: unknown): void;
}

const watchers = /* @__PURE__ */ new WeakMap<AbortSignal, Set<Watcher>>();

function abortAll(this: AbortSignal): void {
  for (const watcher of watchers.get(this)!) watcher.abort(this.reason);
}

export function watch(signal: AbortSignal, watcher: Watcher): void {
  const set = watchers.get(signal) ?? new Set();
  if (set.size === 0) signal.addEventListener("abort", abortAll);
  watchers.set(signal, set.add(watcher));
}

export function unwatch(signal: AbortSignal, watcher: Watcher): void {
  const set = watchers.get(signal);
  if (set?.delete(watcher) && set.size === 0) signal.removeEventListener("abort", abortAll);
}
