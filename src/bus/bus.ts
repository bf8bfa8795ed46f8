// The bus as the app holds it. Its methods need no `this`, so they work when destructured or wrapped in a Proxy.
import { disposable } from "../link/link.js";
import type { Peer } from "../message/context.js";
import type { AnyMessage } from "../message/types.js";
import { Dispatcher } from "./dispatch/dispatcher.js";
import type { Registration } from "./dispatch/handler-run.js";
import { handle } from "./dispatch/handlers.js";
import { on } from "./dispatch/listeners.js";
import { request } from "./dispatch/request.js";
import type { Subscription } from "./dispatch/state.js";
import { stream } from "./dispatch/stream.js";
import { MeshRouter } from "./routing/router.js";
import type { Bus, BusOptions, RequestOptions, StreamOptions } from "./types.js";

/** Makes a dispatcher for this context. Give it handlers and listeners, and connect it to its peers. */
export function createBus(options: BusOptions): Bus {
  const dispatcher = new Dispatcher(options, MeshRouter);
  const { name, router, middleware, observers } = dispatcher;
  const bus: Omit<Bus, typeof Symbol.dispose> = {
    name,
    get peers(): readonly Peer[] {
      return router.peers.list();
    },
    connect: (transport, given) => router.connect(transport, given),
    handle: (type, handler?: unknown) => handle(dispatcher, type, handler as Registration["handler"] | undefined),
    on: (type, listener) => on(dispatcher, type, listener as Subscription["listener"]),
    request: ((message: AnyMessage, given?: RequestOptions) => request(dispatcher, message, given)) as Bus["request"],
    stream: ((message: AnyMessage, given?: StreamOptions) => stream(dispatcher, message, given)) as Bus["stream"],
    publish: (message, given) => router.publish(message, given),
    onPeer: (listener) => router.peers.listeners.add(listener, "A peer listener"),
    use: (layer) => middleware.add(layer, "Middleware"),
    observe: (observer) => observers.add(observer, "An observer"),
    close: () => dispatcher.close(),
  };
  return disposable(bus, () => bus.close());
}
