// A remote that Comlink's own `wrap` made, given to live() to be passed on.
import { finalizer, proxyMarker, releaseProxy } from "comlink";
import { isReference } from "./protocol.js";
import { isRemote } from "./remote.js";

type Callable = ((...given: unknown[]) => unknown) & Record<string | symbol, unknown>;

export function isWrapped(value: object): boolean {
  return typeof value === "function" && !isRemote(value) && typeof (value as Callable)[releaseProxy] === "function";
}

/** Comlink's `expose` follows any name, and `valueOf` would send the whole object. The other two never reach it. */
export function mayForward(name: string): boolean {
  return !(name in Object.prototype) && name !== "then" && name !== "bind";
}

/** An argument as Comlink can send it. Our remotes need a stand-in, since it calls what it exposes by `apply`. */
export function forComlink(value: unknown): unknown {
  if (!isReference(value) || !isRemote(value)) return value;
  const remote = value as Callable;
  return new Proxy(() => {}, {
    has: (_, key) => key === finalizer,
    get(_, key): unknown {
      if (key === proxyMarker) return true;
      if (key === finalizer) return remote[releaseProxy];
      if (key === "apply") return (_: unknown, given: unknown[]) => remote(...given);
      return key === "then" ? undefined : forComlink(remote[key]);
    },
  });
}
