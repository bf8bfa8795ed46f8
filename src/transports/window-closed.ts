import type { Timer } from "../wire/timer.js";
import type { Running, Terminal } from "../wire/transport.js";

const CLOSED_OR_CUT = "was closed, or a Cross-Origin-Opener-Policy header on either page cut it off";
const POLL_INTERVAL = 200;

/** Ends a link when its popup or its opener is closed, for which no event is fired. */
export class ClosedWatch {
  readonly #target: Window;
  readonly #terminal: Terminal;
  readonly #isIdle: () => boolean;
  #timer: Timer;
  #stopped = false;

  /** An idle link needs no watching, since a page that closes says so, unless it is stuck. */
  constructor(target: Window, terminal: Terminal, isIdle: () => boolean) {
    this.#target = target;
    this.#terminal = terminal;
    this.#isIdle = isIdle;
  }

  /** Looks soon, and again until the link is idle. */
  readonly wake = (): void => {
    if (!this.#stopped) this.#timer ??= setTimeout(this.#look, POLL_INTERVAL);
  };

  readonly stop = (): void => {
    this.#stopped = true;
    clearTimeout(this.#timer);
  };

  readonly #look = (): void => {
    // One poll late, since its last messages may be under way.
    this.#timer = this.#target.closed ? setTimeout(() => this.#terminal.end(CLOSED_OR_CUT), POLL_INTERVAL) : undefined;
    if (!this.#isIdle()) this.wake();
  };
}

/** Fails a link whose far window is not there at all. */
export function endAtOnce(terminal: Terminal, reason: string): Running {
  terminal.addSeat().expect();
  terminal.end(reason);
  return { stop: () => {} };
}
