// What a handler is told about a call. These types live here because a message's `respond()` receives them.

/** One connection of a bus, made by `bus.connect()`. */
export interface Link extends Disposable {
  /** Resolves when the first peer has connected, or rejects with why none did. It is never an unhandled rejection. */
  readonly ready: Promise<void>;
  /** A worker or window link returns to `"connecting"` when its peer leaves; `"closed"` is final. */
  readonly state: "connecting" | "open" | "closed";
  /** Ends the link. Requests under way on it reject with `closed`. A worker that the app made keeps running. */
  close(): void;
}

/** Another bus. Pass one as `to` to reach that bus alone. */
export interface Peer {
  /** The name it gave itself. Behind a guarded link: the `name` given to `connect`, else its origin. */
  readonly name: string;
  /** Stamped by the guarded link that it is behind; `undefined` if there is none. */
  readonly origin: string | undefined;
  /** This bus's link that leads to it; `undefined` when the sender is this bus itself. */
  readonly link: Link | undefined;
}

/** The second argument of a handler. */
export interface Context {
  /** The bus that made the request. */
  readonly sender: Peer;
  /** Fires when the caller aborts, times out, stops reading or goes away. */
  readonly signal: AbortSignal;
  /** Calls the caller's `onProgress`. It leaves at once, even if the handler then blocks. */
  readonly progress: (fraction: number, note?: string) => void;
}
