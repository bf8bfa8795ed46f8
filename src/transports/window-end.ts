// What both ends of a window link share. The host (a parent or an opener) and the guest (an iframe or a popup) meet
// on the window, checking each other's source and origin, and then talk over a private port:
//
// 1. The guest posts `knock`, with a nonce, when it starts, when it has loaded, and whenever the host posts `invite`.
// 2. The host answers each new nonce with `offer`, which carries the port.
// 3. A side whose page goes away, or that gives up the port, posts `gone` on the port.
//
// `invite` and `knock` go to any origin, so that a side that refuses one can name the origin in its error.
import type { Timer } from "../wire/timer.js";
import type { Seat, Terminal } from "../wire/transport.js";
import { watchRewrites } from "./dom-watch.js";
import { feed, GONE, listen, postTo, undoAll, type Signal, type Undo } from "./listen.js";
import type { OriginRule } from "./origins.js";

/** How long a peer that seems to have been replaced has to say its last words, or to show that it is still there. */
export const GRACE = 500;

export interface Far {
  rule: OriginRule;
  channel: string;
  /** The far window, if there is one now. */
  window(): Window | null;
  /** The two pages go into the back/forward cache together, so neither loses the other there. */
  cachedTogether: boolean;
  /** The call that the far side must make. */
  counterpart: string;
  /** The window that the far one posts to, if it is not ours: that of the document with the iframe in it. */
  near?(): Window | null;
  /** Adds further listeners, whenever this end adds its own. */
  listen?(): Undo;
  /** A packet has come or gone, or the peer has. */
  onActivity?(): void;
  verify?(): void;
}

export interface Role {
  /** Makes this side known: at the start, and on return from the back/forward cache. */
  announce(): void;
  onSignal(signal: Signal, event: MessageEvent): void;
  /** Takes a signal from an accepted origin, but from another window than the far one. */
  onStraySignal?(signal: Signal, event: MessageEvent): void;
}

interface Successor {
  port: MessagePort;
  origin: string;
  timer: Timer;
}

export class WindowEnd {
  readonly seat: Seat;
  readonly #terminal: Terminal;
  readonly #far: Far;
  #role: Role | undefined;
  #unlisten: Undo | undefined;
  #closePort: Undo | undefined;
  #port: MessagePort | undefined;
  #successor: Successor | undefined;
  #refused: string | undefined;
  #sighted = false;

  constructor(terminal: Terminal, far: Far) {
    this.#terminal = terminal;
    this.#far = far;
    this.seat = terminal.addSeat((change) => change === "left" && this.#handOver("closed its link"));
  }

  get attached(): boolean {
    return !!this.#port;
  }

  start(role: Role): Undo {
    this.#role = role;
    this.listenAnew();
    const unwatch = watchRewrites(() => this.listenAnew());
    this.seat.expect();
    role.announce();
    this.#far.onActivity?.();
    return undoAll(unwatch, () => {
      this.#role = undefined;
      this.listenAnew();
      this.drop("");
    });
  }

  /** For when the near window is another, or has lost its listeners. */
  listenAnew(): void {
    const far = this.#far;
    const role = this.#role;
    this.#unlisten?.();
    this.#unlisten =
      role &&
      undoAll(
        listen(far.near?.() ?? window, { message: (event: MessageEvent) => this.#onMessage(event, role) }),
        listen(window, {
          pagehide: (event: PageTransitionEvent) => {
            if (!event.persisted || !far.cachedTogether) this.drop("was left when this page was hidden");
          },
          pageshow: (event: PageTransitionEvent) => {
            if (!event.persisted || this.attached) return;
            this.seat.expect();
            role.announce();
          },
        }),
        far.listen?.() ?? (() => {}),
      );
  }

  post(signal: Signal, origin = "*", transfer: Transferable[] = []): void {
    // A sandboxed window can only be addressed as "*".
    this.#far
      .window()
      ?.postMessage({ ...signal, channel: this.#far.channel }, origin === "null" ? "*" : origin, transfer);
  }

  /** The window is quicker than the port, so a new peer's port waits for what the old peer still has under way. */
  adopt(port: MessagePort, origin: string): void {
    this.#takeSuccessor()?.port.close();
    const succeed = (): void => this.renew("connected anew");
    this.#successor = { port, origin, timer: setTimeout(succeed, GRACE) };
    if (!this.seat.heard) succeed();
  }

  /** The peer is gone and another should follow. The wait starts first, so that no message falls between the two. */
  renew(reason: string): void {
    this.seat.expect();
    this.#handOver(reason);
  }

  drop(reason: string): void {
    const close = this.#closePort;
    this.#port = this.#closePort = undefined;
    this.#takeSuccessor()?.port.close();
    this.seat.detach(reason);
    close?.();
    this.#far.onActivity?.();
  }

  hint(): string {
    const { rule, counterpart, channel } = this.#far;
    if (this.#refused !== undefined) {
      return `Its origin "${this.#refused}" was refused: this link accepts ${rule.description}. If you trust it, add it to the origin option`;
    }
    if (!this.#far.window()) return "Insert it into the document";
    const accept = `its origin option accepts "${self.origin}"`;
    if (this.#sighted) return `It has a link too, but has not accepted this page. Check that ${accept}`;
    return `Check that it calls bus.connect(${counterpart})${channel ? ` with channel "${channel}"` : ""}, and that ${accept}`;
  }

  #handOver(reason: string): void {
    const successor = this.#takeSuccessor();
    if (successor) this.seat.expect();
    this.drop(reason);
    if (!successor) return;
    const { port, origin } = successor;
    const { seat } = this;
    const receive = (data: unknown): void => {
      seat.receive(data);
      this.#far.onActivity?.();
    };
    const unlisten = feed(port, { receive }, () => {
      this.#far.verify?.();
      if (this.#port === port) this.renew("was reloaded, navigated or closed");
    });
    this.#port = port;
    this.#closePort = undoAll(unlisten, () => {
      // Posted on the port: a cross-site iframe's window.postMessage is lost when it is removed.
      port.postMessage(GONE);
      port.close();
    });
    port.start();
    const post = postTo(port);
    seat.attach({
      post: (data, transfer) => {
        post(data, transfer);
        this.#far.onActivity?.();
      },
      origin,
      verify: () => this.#far.verify?.(),
    });
  }

  #takeSuccessor(): Successor | undefined {
    const successor = this.#successor;
    this.#successor = undefined;
    clearTimeout(successor?.timer);
    return successor;
  }

  #onMessage(event: MessageEvent, role: Role): void {
    const { source, origin } = event;
    const signal = event.data as Signal | null | undefined;
    const far = this.#far;
    if (typeof signal?.postbus !== "string" || signal.channel !== far.channel) return;
    far.verify?.();
    if (source && source === far.window()) {
      this.#sighted = far.rule.accepts(origin);
      this.#refused = this.#sighted ? undefined : origin;
      if (this.#sighted) role.onSignal(signal, event);
      else this.#terminal.warn(far.rule.description, `tried to connect. ${this.hint()}`);
    } else if (role.onStraySignal && signal.postbus !== "knock" && far.rule.accepts(origin)) {
      role.onStraySignal(signal, event);
    }
  }
}
