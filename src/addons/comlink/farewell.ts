// A browser's port gives no sign that its far end has gone, so a page that owns live values says so as it goes.
import { GONE } from "./protocol.js";

// Weak, so that a value whose receiver died without releasing it can still be collected with its port.
const ports = /* @__PURE__ */ new Set<WeakRef<MessagePort>>();
const collected = /* @__PURE__ */ new FinalizationRegistry(forget);

function onPageHide({ persisted }: PageTransitionEvent): void {
  if (!persisted) for (const port of ports) port.deref()?.postMessage({ type: GONE });
}

function forget(port: WeakRef<MessagePort>): void {
  ports.delete(port);
  if (ports.size === 0) removeEventListener("pagehide", onPageHide);
}

/** Returns its undo. */
export function sayWhenGone(port: MessagePort): () => void {
  if (!("onpagehide" in globalThis)) return () => {};
  const weak = new WeakRef(port);
  if (ports.size === 0) addEventListener("pagehide", onPageHide);
  ports.add(weak);
  collected.register(port, weak);
  return () => forget(weak);
}
