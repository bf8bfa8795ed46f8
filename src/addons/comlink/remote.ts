// What the receiver holds. Comlink's `wrap` will not do: it abandons calls that are under way at a release, and it
// exposes the whole of an argument that is marked with `proxy()`.
import { releaseProxy } from "comlink";
import { BusError } from "../../index.js";
import type { Line } from "./line.js";
import { ONLY_CALLS } from "./protocol.js";

/** Shared by a remote and each method taken from it, so that it is collected only after the last of them. */
interface Lease {
  line: Line;
  remote?: object;
}

const remotes = /* @__PURE__ */ new WeakSet<object>();
const leases = /* @__PURE__ */ new WeakMap<MessagePort, WeakRef<Lease>>();
const collected = /* @__PURE__ */ new FinalizationRegistry<Line>((line) => line.release());

export function isRemote(value: object): boolean {
  return remotes.has(value);
}

/** A union may decode one port for each of its options. They share a lease, or one that is dropped would end them all. */
export function remoteOn(port: MessagePort, open: () => Line): object {
  let lease = leases.get(port)?.deref();
  if (!lease) {
    lease = { line: open() };
    leases.set(port, new WeakRef(lease));
    collected.register(lease, lease.line);
  }
  return (lease.remote ??= remoteAt(lease, []));
}

function refusal(): BusError {
  return new BusError("forbidden", `${ONLY_CALLS} To read, set or make something, give the object a method for it.`);
}

function remoteAt(lease: Lease, path: readonly string[]): object {
  function get(_: unknown, key: string | symbol): unknown {
    if (key === releaseProxy) return () => lease.line.release();
    // Printing a remote must not call its owner.
    if (key === Symbol.toPrimitive) return () => "[live]";
    if (typeof key === "symbol" || key === "toJSON") return undefined;
    if (key !== "then") return remoteAt(lease, [...path, key]);
    // Awaiting a property is how Comlink reads it.
    return path.length === 0 ? undefined : (_: unknown, reject: (reason: unknown) => void) => reject(refusal());
  }
  const remote = new Proxy(function () {}, {
    get,
    apply: (_, __, given: unknown[]) => lease.line.call(path, given),
    construct: () => Promise.reject(refusal()),
    set() {
      throw refusal();
    },
  });
  remotes.add(remote);
  return remote;
}
