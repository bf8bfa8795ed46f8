// For the scopes that only a port or a WebSocket reaches: worklets, React Native and the DOMs of tests.
import { optional, soon } from "../message/platform.js";
import { bytesOf, isObject, isPlain, tagOf, type Fields } from "../message/values.js";
import { sharesNodesRealm } from "./test-realm.js";

/** For `structuredClone`. Data is copied and never moved, and any other object is kept as it is. */
function copyOf(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const keep = <T>(copy: T): T => (copies.set(value, copy), copy);
  const inner = (item: unknown): unknown => copyOf(item, copies);
  if (value instanceof ArrayBuffer) return keep(value.slice(0));
  if (value instanceof Date) return keep(new Date(value));
  if (ArrayBuffer.isView(value)) {
    const View = (globalThis as Fields)[tagOf(value)] as new (...parts: unknown[]) => object;
    return keep(new View(inner(value.buffer), value.byteOffset, value.length ?? value.byteLength));
  }
  if (value instanceof Map) {
    const map = keep(new Map());
    for (const [key, item] of value) map.set(inner(key), inner(item));
    return map;
  }
  if (value instanceof Set) {
    const set = keep(new Set());
    for (const item of value) set.add(inner(item));
    return set;
  }
  if (!Array.isArray(value) && !isPlain(value)) return value;
  // After a spread even "__proto__" is an own key, so assigning to it cannot reach a prototype.
  const copy = keep(Array.isArray(value) ? [...value] : { ...value }) as Fields;
  for (const key of Object.keys(value)) copy[key] = inner(value[key]);
  return copy;
}

/** As much of an `AbortController` as a handler needs. */
function newController(): AbortController {
  type Listener = (event: object) => void;
  const listeners = new Set<Listener>();
  const signal = {
    aborted: false,
    reason: undefined as unknown,
    onabort: null as Listener | null,
    addEventListener: (_: string, listener: Listener) => void listeners.add(listener),
    removeEventListener: (_: string, listener: Listener) => void listeners.delete(listener),
    throwIfAborted(): void {
      if (signal.aborted) throw signal.reason;
    },
  };
  function abort(): void {
    if (signal.aborted) return;
    signal.aborted = true;
    signal.reason = Object.assign(new Error("The call was aborted."), { name: "AbortError" });
    // Each in a microtask, so that one that throws stops neither the others nor the bus.
    for (const listener of [signal.onabort, ...listeners]) {
      soon(() => listener?.call(signal, { type: "abort", target: signal }));
    }
  }
  return { signal, abort } as unknown as AbortController;
}

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function toBase64(bytes: string): string {
  return bytes.replace(/[^]{1,3}/g, (group) => {
    const bits = (group.charCodeAt(0) << 16) | (group.charCodeAt(1) << 8) | group.charCodeAt(2);
    return [18, 12, 6, 0].map((shift, at) => (at > group.length ? "=" : DIGITS[(bits >> shift) & 63])).join("");
  });
}

/** As forgiving as `atob`: white space and missing padding are let pass. */
function fromBase64(base64: string): string {
  let digits = base64.replace(/[\t\n\f\r ]/g, "");
  if (digits.length % 4 === 0) digits = digits.replace(/==?$/, "");
  if (digits.length % 4 === 1 || /[^A-Za-z\d+/]/.test(digits)) throw new SyntaxError("Not base64");
  return digits.replace(/.{2,4}/g, (group) => {
    let bits = 0;
    for (const digit of group.padEnd(4, "A")) bits = (bits << 6) | DIGITS.indexOf(digit);
    return String.fromCharCode(bits >> 16, (bits >> 8) & 255, bits & 255).slice(0, group.length - 1);
  });
}

/** A test's jsdom has binary classes of its own, and `z.instanceof()` would refuse what Node has cloned. */
function adopt(value: unknown, Class: Function): unknown {
  const foreign = !(value instanceof Class) && tagOf(value) === Class.name;
  const buffer = foreign && bytesOf(value)?.slice().buffer;
  if (!buffer) return value;
  return ArrayBuffer.isView(value) ? Reflect.construct(Class, [buffer]) : buffer;
}

export function provideStandIns(): void {
  if (!sharesNodesRealm()) optional.adopt = adopt;
  if (typeof btoa !== "function") Object.assign(optional, { btoa: toBase64, atob: fromBase64 });
  if (typeof structuredClone !== "function") optional.clone = <T>(value: T) => copyOf(value) as T;
  if (typeof AbortController !== "function") optional.newController = newController;
}
