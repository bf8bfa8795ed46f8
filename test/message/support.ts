import { BusError, fromEnvelope, fromJSON, toEnvelope, type AnyClass, type AnyMessage } from "postbus";
import * as classic from "zod";
import * as mini from "zod/mini";

/** The tests also run with the oldest zod that is supported, which lacks some functions and behaviour. */
export const zodMinor: number = classic.core.version.minor;

/** Both flavours of zod. The tests use only the functions that they share, so one type serves for both. */
export const flavours = [
  { flavour: "zod", z: classic as unknown as typeof mini },
  { flavour: "zod/mini", z: mini },
];

export class Complex {
  constructor(
    readonly re: number,
    readonly im: number,
  ) {}
}

/** A codec for `Complex` that counts its calls. */
export function complexCodec(z: typeof mini) {
  const calls = { encode: 0, decode: 0 };
  const codec = z.codec(z.tuple([z.number(), z.number()]), z.instanceof(Complex), {
    encode: ({ re, im }): [number, number] => (calls.encode++, [re, im]),
    decode: ([re, im]) => (calls.decode++, new Complex(re, im)),
  });
  return { codec, calls };
}

export function byClone<M extends AnyMessage>(message: M): M {
  return fromEnvelope(structuredClone(toEnvelope(message)), [message.constructor as AnyClass<M>]);
}

export function byJSON<M extends AnyMessage>(message: M): M {
  return fromJSON(JSON.stringify(message), [message.constructor as AnyClass<M>]);
}

/** The BusError that `action` throws. Anything else fails the test. */
export function refusal(action: () => unknown): BusError {
  try {
    action();
  } catch (error) {
    if (error instanceof BusError) return error;
    throw error;
  }
  throw new Error("Nothing was thrown.");
}

/** Wraps as Vue's `reactive()` does: every object that is read through the Proxy is wrapped in turn. */
export function reactive<T>(value: T, proxies = new WeakMap<object, object>()): T {
  if (!/Object|Array|Map|Set/.test(tagOf(value)) || ArrayBuffer.isView(value) || value instanceof ArrayBuffer)
    return value;
  const target = value as object;
  const isCollection = target instanceof Map || target instanceof Set;
  if (!proxies.has(target)) {
    const get = (_: object, key: PropertyKey, receiver: unknown): unknown => {
      const found: unknown = Reflect.get(target, key, isCollection ? target : receiver);
      const isMethod = isCollection && typeof found === "function" && key !== "constructor";
      return isMethod ? found.bind(target) : reactive(found, proxies);
    };
    proxies.set(target, new Proxy(target, { get }));
  }
  return proxies.get(target) as T;
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}
