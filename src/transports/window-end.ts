// What both ends of a window link share. The host (a parent or an opener) and the guest (an iframe or a popup) meet
// on the window, checking each other's source and origin, and then talk over a private port:
//
// 1. The guest posts `knock`, with a nonce, when it starts, when it has loaded, and whenever the host posts `invite`.
// 2. The host answers each new nonce with `offer`, which carries the port.
// 3. A side whose page goes away posts `gone` on the port.
//
// `invite` and `knock` go to any origin, so that a side that refuses one can name the origin in its error.
import type { Timer } from "../wire/timer.js";
import type { Seat, Terminal } from "../wire/transport.js";
import { feed, GONE, listen, postTo, undoAll, type Signal, type Undo } from "./listen.js";
import type { OriginRule } from "./origins.js";

/** How often to look at a window, which fires no event when it is closed or removed. */
const POLL_INTERVAL = 200;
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
  poll(): void;
  verify?(): void;
}

export interface Role {
  /** Makes this side known: at the start, and on return from the back/forward cache. */
  announce(): void;
  onSignal(signal: Signal, event: MessageEvent): void;
}

interface Successor {
  port: MessagePort;
  origin: string;
  timer: Timer;
}

export class WindowEnd {
  readonly seat: Seat;
  readonly #far: Far;
  #closePort: Undo | undefined;
  #port: MessagePort | undefined;
  #successor: Successor | undefined;
  #refused: string | undefined;
  #sighted = false;

  constructor(terminal: Terminal, far: Far) {
    this.#far = far;
    this.seat = terminal.addSeat((change) => change === "left" && this.#handOver("closed its link"));
  }

  get attached(): boolean {
    return !!this.#port;
  }

  start(role: Role): Undo {
    const far = this.#far;
    const timer = setInterval(() => far.poll(), POLL_INTERVAL);
    const unlisten = listen(window, {
      message: (event: MessageEvent) => this.#admits(event) && role.onSignal(event.data as Signal, event),
      pagehide: (event: PageTransitionEvent) => {
        if (event.persisted && far.cachedTogether) return;
        this.seat.detach("was left when this page was hidden");
        // Posted on the port: a cross-site iframe's window.postMessage is lost when it is removed.
        this.#port?.postMessage(GONE);
        this.drop("");
      },
      pageshow: (event: PageTransitionEvent) => {
        if (!event.persisted || this.attached) return;
        this.seat.expect();
        role.announce();
      },
    });
    this.seat.expect();
    role.announce();
    return undoAll(unlisten, () => {
      clearInterval(timer);
      this.drop("");
    });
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
    const unlisten = feed(port, this.seat, () => {
      this.#far.verify?.();
      if (this.#port === port) this.renew("was reloaded, navigated or closed");
    });
    this.#port = port;
    this.#closePort = undoAll(unlisten, () => port.close());
    port.start();
    this.seat.attach({
      post: postTo(port),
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

  #admits({ data, source, origin }: MessageEvent): boolean {
    const signal = data as Signal | null | undefined;
    if (typeof signal?.postbus !== "string" || signal.channel !== this.#far.channel) return false;
    this.#far.verify?.();
    if (!source || source !== this.#far.window()) return false;
    this.#sighted = this.#far.rule.accepts(origin);
    this.#refused = this.#sighted ? undefined : origin;
    return this.#sighted;
  }
}
