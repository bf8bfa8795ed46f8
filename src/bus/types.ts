import type { BusError } from "../errors.js";
import type { Limits } from "../limits.js";
import type { ConnectOptions } from "../link/link.js";
import type { Context, Link, Peer } from "../message/context.js";
import type { Envelope } from "../message/envelope-name.js";
import type { AnyClass, AnyMessage, Handler, Item, Reply } from "../message/types.js";
import type { Transport } from "../wire/transport.js";

/** The options of `createBus()`. */
export interface BusOptions {
  /** What peers call this bus. It need not be unique. */
  name: string;
  /** Gets every error that has no caller to go to. The default logs it. */
  onError?: (error: unknown) => void;
  /** How long messages wait for a link that is connecting, in milliseconds. Default 30,000. */
  connectTimeout?: number;
  /** How much longer a request then waits for a handler to appear, in milliseconds. Default 3,000. */
  routeTimeout?: number;
  /** What guarded peers may cost. */
  limits?: Partial<Limits>;
  /** With `false`, likely mistakes are not reported on the console. */
  warnings?: boolean;
}

/** The options of `bus.publish()`. */
export interface PublishOptions {
  /** Only the peers of this name, this one peer, or the peers behind this link. */
  to?: string | Peer | Link;
}

/** The options of `bus.stream()`. */
export interface StreamOptions extends PublishOptions {
  /** Rejects with the signal's reason, and fires the handler's own signal. */
  signal?: AbortSignal;
  /** Milliseconds to wait for the reply, or for each item. It includes connecting and a pool's queue. */
  timeout?: number;
  /** The higher leaves a pool's queue first, and ties keep their order. Default 0. It crosses no guarded link. */
  priority?: number;
}

/** The options of `bus.request()`. */
export interface RequestOptions extends StreamOptions {
  /** Gets what the handler passes to `context.progress`. */
  onProgress?: (fraction: number, note?: string) => void;
}

/** Hears an event. What it throws or rejects with goes to `onError`. */
export type Listener<M extends AnyMessage> = (message: M, context: { readonly sender: Peer }) => unknown;

/** Runs around a handler. It returns what `next()` resolves to, or an answer of its own; throwing refuses. */
export type Middleware = (message: AnyMessage, context: Context, next: () => Promise<unknown>) => unknown;

/** One packet, as `bus.observe()` sees it. */
export interface Traffic {
  /** Into this bus or out of it. A relayed packet is seen twice. */
  readonly direction: "in" | "out";
  /** `failure` is a declared `Failure`, `error` a `BusError`, and `end` the end of a stream or of a cancelled call. */
  readonly kind: "request" | "reply" | "event" | "item" | "end" | "progress" | "cancel" | "failure" | "error";
  /** The class in the envelope; without an envelope, the class of the request. */
  readonly name: string;
  /** `undefined` for what stays inside this bus. */
  readonly link: Link | undefined;
  /** The same for all the traffic of one call, and unique on this bus. Events have none. */
  readonly id: number | undefined;
  /** Not yet validated, and not a copy: read it, but do not change it. */
  readonly envelope: Envelope | undefined;
  /** Why the packet was refused, or the call failed. */
  readonly error: BusError | undefined;
}

/** A dispatcher: it routes messages by class name between its own handlers and its peers'. */
export interface Bus extends Disposable {
  /** The name given to `createBus()`. */
  readonly name: string;
  /** The other buses that are reachable now, over any number of hops. */
  readonly peers: readonly Peer[];
  /** Adds a link. Messages wait for it while it connects, so there is no need to await it. */
  connect(transport: Transport, options?: ConnectOptions): Link;
  /** Answers requests of a class, with its `respond()` if no handler is given. Returns its undo. */
  handle<K extends AnyClass>(
    type: K,
    ...handler: InstanceType<K> extends { respond: (...args: never[]) => unknown }
      ? [handler?: Handler<InstanceType<K>>]
      : [handler: Handler<InstanceType<K>>]
  ): () => void;
  /** Hears events of a class, this bus's own too. Returns its undo. */
  on<K extends AnyClass>(type: K, listener: Listener<InstanceType<K>>): () => void;
  /** Asks one handler, and resolves to its reply. It starts at once, and fails only by rejecting. */
  request<M extends AnyMessage<"bus.request()">>(message: M, options?: RequestOptions): Promise<Reply<M>>;
  /** Asks one handler for a stream of items. It starts at once; leaving the loop ends the handler's generator. */
  stream<M extends AnyMessage<"bus.stream()">>(message: M, options?: StreamOptions): AsyncIterable<Item<M>>;
  /** Tells every listener once. Throws `unserializable` or `closed`; later faults go to `onError`. */
  publish(message: AnyMessage, options?: PublishOptions): void;
  /** Reports each peer that becomes reachable or stops being so, from now on. Returns its undo. */
  onPeer(listener: (peer: Peer, event: "joined" | "left") => void): () => void;
  /** Adds middleware around this bus's own handlers, the first outermost. Returns its undo. */
  use(middleware: Middleware): () => void;
  /** Taps all traffic, relayed and refused too. Returns its undo. */
  observe(observer: (traffic: Traffic) => void): () => void;
  /** Closes every link, and rejects what is under way with `closed`. */
  close(): void;
}
