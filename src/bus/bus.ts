// The bus as the app holds it. Its methods need no `this`, so they work when destructured or wrapped in a Proxy.
import { disposable } from "../link/link.js";
import type { Context, Peer } from "../message/context.js";
import { definitionOf } from "../message/definition.js";
import type { AnyClass, AnyMessage } from "../message/types.js";
import { checkFunction } from "./callbacks.js";
import type { Registration } from "./handlers.js";
import type { Subscription } from "./listeners.js";
import { request } from "./request.js";
import { stream } from "./stream.js";
import { Switchboard } from "./switchboard.js";
import type { Bus, BusOptions, RequestOptions, StreamOptions } from "./types.js";

interface Responder {
  respond?(context: Context): unknown;
}

function nameOfClass(type: AnyClass): string {
  const { name } = definitionOf(type);
  if (typeof type !== "function") throw new TypeError(`Pass the class ${name} itself, not an instance of it.`);
  return name;
}

function respond(message: AnyMessage, context: Context): unknown {
  return (message as Responder).respond!(context);
}

function handle(core: Switchboard, type: AnyClass, handler?: Registration["handler"]): () => void {
  const name = nameOfClass(type);
  if (core.handlers.has(name)) {
    throw new TypeError(`"${core.name}" already handles ${name}. Call the undo that the first bus.handle() returned.`);
  }
  if (handler === undefined && !(type.prototype as Responder).respond) {
    throw new TypeError(`${name} has no respond() method. Pass a handler: bus.handle(${name}, (message) => ...).`);
  }
  const registration = { type, definition: definitionOf(type), handler: handler ?? respond };
  checkFunction(registration.handler, "A handler");
  core.handlers.set(name, registration);
  core.advertise("handles", name, true);
  return () => {
    if (core.handlers.get(name) !== registration) return;
    core.handlers.delete(name);
    core.advertise("handles", name, false);
  };
}

function on(core: Switchboard, type: AnyClass, listener: Subscription["listener"]): () => void {
  const name = nameOfClass(type);
  checkFunction(listener, "A listener");
  const subscription: Subscription = { type, listener, active: true };
  core.listeners.put(name, subscription, true);
  core.advertise("hears", name, true, definitionOf(type).retain);
  return () => {
    subscription.active = false;
    core.listeners.put(name, subscription, false);
    const [another] = core.listeners.get(name);
    if (!another) core.advertise("hears", name, false);
  };
}

/** Makes a dispatcher for this context. Give it handlers and listeners, and connect it to its peers. */
export function createBus(options: BusOptions): Bus {
  const core = new Switchboard(options);
  const bus: Omit<Bus, typeof Symbol.dispose> = {
    name: core.name,
    get peers(): readonly Peer[] {
      return core.peers.list;
    },
    connect: (transport, connectOptions) => core.connect(transport, connectOptions),
    handle: (type, handler?: unknown) => handle(core, type, handler as Registration["handler"] | undefined),
    on: (type, listener) => on(core, type, listener as Subscription["listener"]),
    request: ((message: AnyMessage, given?: RequestOptions) => request(core, message, given)) as Bus["request"],
    stream: ((message: AnyMessage, given?: StreamOptions) => stream(core, message, given)) as Bus["stream"],
    publish: (message, publishOptions) => core.events.publish(message, publishOptions),
    onPeer: (listener) => core.peers.listeners.add(listener, "A peer listener"),
    use: (middleware) => core.middleware.add(middleware, "Middleware"),
    observe: (observer) => core.observers.add(observer, "An observer"),
    close: () => core.close(),
  };
  return disposable(bus);
}
