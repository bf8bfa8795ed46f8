// What a receiver may call. Comlink's own `expose` follows any path, and `constructor.constructor` is `Function`.
import { BusError } from "../../index.js";
import { ONLY_CALLS } from "./protocol.js";
import { isRemote } from "./remote.js";
import { isWrapped, mayForward } from "./wrapped.js";

const NEVER: readonly string[] = ["constructor", "prototype", "__proto__"];

/** The function at `path`. Throws `forbidden` for anything but the target itself or one of its methods. */
export function methodAt(target: object, path: unknown): Function {
  if (Array.isArray(path) && path.length <= 1) {
    const found = path.length === 0 ? target : named(target, path[0]);
    if (typeof found === "function") return found;
  }
  throw new BusError("forbidden", ONLY_CALLS);
}

function named(target: object, name: unknown): unknown {
  if (typeof name !== "string" || NEVER.includes(name)) return undefined;
  // It was passed on, and its first owner will judge the name.
  if (isRemote(target)) return Reflect.get(target, name);
  if (isWrapped(target)) return mayForward(name) ? Reflect.get(target, name) : undefined;
  for (let holder: object | undefined = target; holder; holder = inherited(holder)) {
    // By descriptor, so that no getter runs.
    const property = Object.getOwnPropertyDescriptor(holder, name);
    if (property) return property.value;
  }
  return undefined;
}

/** Stops short of `Function.prototype` and `Object.prototype`, by shape, since another realm has its own. */
function inherited(holder: object): object | undefined {
  const parent = Object.getPrototypeOf(holder) as object | null;
  return parent && typeof parent !== "function" && Object.getPrototypeOf(parent) ? parent : undefined;
}
