// A plain object of classes as a set of methods. Built on the public members of a bus, so that it costs nothing unused.
import { disposable } from "../link/link.js";
import { definitionOf } from "../message/definition.js";
import type { AnyClass, AnyMessage, Handler, Item, Reply } from "../message/types.js";
import { isObject, isPlain } from "../message/values.js";
import { driverOf, type Transport } from "../wire/transport.js";
import { createBus } from "./bus.js";
import type { Bus, RequestOptions, StreamOptions } from "./types.js";

// These types are not exported, so that an app's declaration files spell them out and need no name for them.
type Classes<Api> = { [Key in keyof Api]: Key extends "then" ? "this name is reserved" : AnyClass };

type MessageOf<Class> = Class extends AnyClass<infer M extends AnyMessage> ? M : never;

type Calling<Class, Options, Result> = Class extends new (...fields: infer Given) => unknown
  ? [] extends Given
    ? (fields?: Given[0], options?: Options) => Result
    : (fields: Given[0], options?: Options) => Result
  : never;

type Method<Class> =
  MessageOf<Class> extends AnyMessage<"bus.stream()">
    ? Calling<Class, StreamOptions, AsyncIterable<Item<MessageOf<Class>>>>
    : Calling<Class, RequestOptions, Promise<Reply<MessageOf<Class>>>>;

type SelfAnswering<Api> = {
  [Key in keyof Api]: MessageOf<Api[Key]> extends { respond: (...args: never[]) => unknown } ? Key : never;
}[keyof Api];

type Handlers<Api> = { [Key in Exclude<keyof Api, SelfAnswering<Api>>]: Handler<MessageOf<Api[Key]>> } & {
  [Key in SelfAnswering<Api>]?: Handler<MessageOf<Api[Key]>>;
};

function entriesOf(caller: string, classes: unknown): [string, AnyClass][] {
  if (!isObject(classes) || !isPlain(classes)) {
    throw new TypeError(
      `${caller} takes a bus or a transport, and an object of message classes, such as { read: Read }.`,
    );
  }
  const entries = Object.entries(classes);
  for (const [key, type] of entries) {
    if (typeof type !== "function" || !("messageName" in type)) {
      throw new TypeError(`${caller}: "${key}" is not a class made by Message().`);
    }
    if (key === "then") throw new TypeError(`${caller}: a method named "then" would pass for a promise. Rename it.`);
  }
  return entries as [string, AnyClass][];
}

function isTransport(given: object): given is Transport {
  return "~driver" in Object(given);
}

/** Connects a bus that exists for these classes alone. If the peer may be a stranger, only they may cross. */
function connectFor(bus: Bus, transport: Transport, way: "incoming" | "outgoing", classes: object): void {
  bus.connect(transport, driverOf(transport).guarded ? { allow: { [way]: Object.values(classes) } } : {});
}

/** An option that is `undefined` counts as left out, as it does for `request`. */
function withDefaults(defaults: RequestOptions | undefined, options: RequestOptions | undefined): typeof options {
  if (!defaults || !options) return options ?? defaults;
  const merged: Record<string, unknown> = { ...defaults };
  for (const [key, value] of Object.entries(options)) if (value !== undefined) merged[key] = value;
  return merged;
}

/**
 * Makes a plain object with a method for each class. A method takes the fields, and the options of `bus.request()` or
 * `bus.stream()`. It fails only by rejecting.
 *
 * ```ts
 * const text = await client(bus, { read: Read }).read({ path: "a.txt" });
 * ```
 *
 * @param defaults Options for every call. A call's own replace them one by one.
 */
export function client<Api extends Classes<Api>>(
  bus: Pick<Bus, "request" | "stream">,
  classes: Api,
  defaults?: RequestOptions,
): { readonly [Key in keyof Api]: Method<Api[Key]> };
/**
 * Given a transport, a client has a bus of its own, which `using` or its `[Symbol.dispose]()` closes. A worker has one
 * link at a time, so two clients of one worker must share a bus.
 *
 * ```ts
 * const files = client(toWorker(worker), { read: Read });
 * ```
 */
export function client<Api extends Classes<Api>>(
  transport: Transport,
  classes: Api,
  defaults?: RequestOptions,
): { readonly [Key in keyof Api]: Method<Api[Key]> } & Disposable;
export function client(
  given: Pick<Bus, "request" | "stream"> | Transport,
  classes: Record<string, AnyClass>,
  defaults?: RequestOptions,
): object {
  if (isTransport(given)) {
    const own = createBus({ name: "client" });
    try {
      const methods = client(own, classes, defaults);
      connectFor(own, given, "outgoing", classes);
      return disposable(methods, () => own.close());
    } catch (error) {
      own.close();
      throw error;
    }
  }
  const bus = given;
  const methods = entriesOf("client()", classes).map(([key, type]) => {
    const { streams } = definitionOf(type);
    function method(fields?: unknown, options?: RequestOptions): unknown {
      try {
        const message = new type(fields) as never;
        const merged = withDefaults(defaults, options);
        return streams ? bus.stream(message, merged) : bus.request(message, merged);
      } catch (error) {
        const next = (): Promise<never> => Promise.reject(error as Error);
        return streams ? { [Symbol.asyncIterator]: () => ({ next }) } : next();
      }
    }
    return [key, method];
  });
  return Object.fromEntries(methods) as object;
}

/**
 * Handles each class with the function of the same key, or else with its `respond()`. The handlers may be an instance
 * of a class, and keep their `this`. Returns its undo. Given a transport, it makes a bus of its own, which that closes.
 *
 * ```ts
 * serve(bus, { read: Read }, { read: ({ path }) => load(path) });
 * ```
 */
export function serve<Api extends Classes<Api>>(
  bus: Pick<Bus, "handle"> | Transport,
  classes: Api,
  ...given: keyof Api extends SelfAnswering<Api>
    ? [handlers?: NoInfer<Handlers<Api>>]
    : [handlers: NoInfer<Handlers<Api>>]
): () => void;
export function serve(given: Pick<Bus, "handle"> | Transport, classes: object, handlers: object = {}): () => void {
  const own = isTransport(given) ? createBus({ name: "server" }) : undefined;
  const bus = own ?? (given as Bus);
  const undos: (() => void)[] = own ? [() => own.close()] : [];
  const undoAll = (): void => undos.splice(0).forEach((undo) => undo());
  try {
    for (const [key, type] of entriesOf("serve()", classes)) {
      const found: unknown = Reflect.get(handlers, key);
      // Every object has a `toString` and a `valueOf`, which nobody meant as handlers.
      const handler = found === Reflect.get({}, key) ? undefined : found;
      if (handler === undefined ? !("respond" in type.prototype) : typeof handler !== "function") {
        throw new TypeError(`serve() needs a function for "${key}", or a respond() method in ${type.messageName}.`);
      }
      undos.push(bus.handle(type, (handler as Handler<AnyMessage> | undefined)?.bind(handlers) as Handler<AnyMessage>));
    }
    if (own) connectFor(own, given as Transport, "incoming", classes);
  } catch (error) {
    undoAll();
    throw error;
  }
  return undoAll;
}
