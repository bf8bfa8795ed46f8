import type { Timer } from "../wire/timer.js";
import type { Running, Terminal } from "../wire/transport.js";
import { inThisZone, outsideZone } from "./zones.js";

const CLOSED_OR_CUT = "was closed, or a Cross-Origin-Opener-Policy header on either page cut it off";
const POLL_INTERVAL = 200;

/** Ends a link when its popup or its opener is closed, for which no event is fired. */
export class ClosedWatch {
  readonly #target: Window;
  readonly #end: () => void;
  readonly #mayRest: () => boolean;
  #timer: Timer;
  #stopped = false;

  /**
   * An idle link to our own origin may rest, since a page that closes says so. Chromium can end another site's process
   * before that word has left.
   */
  constructor(target: Window, terminal: Terminal, mayRest: () => boolean) {
    this.#target = target;
    this.#end = inThisZone(() => terminal.end(CLOSED_OR_CUT));
    this.#mayRest = mayRest;
  }

  /** Looks soon, and again until it may rest. */
  readonly wake = (): void => {
    if (!this.#stopped) this.#timer ??= outsideZone(() => setTimeout(this.#look, POLL_INTERVAL));
  };

  readonly stop = (): void => {
    this.#stopped = true;
    clearTimeout(this.#timer);
  };

  readonly #look = (): void => {
    // One poll late, since its last messages may be under way.
    this.#timer = this.#target.closed ? setTimeout(this.#end, POLL_INTERVAL) : undefined;
    if (!this.#mayRest()) this.wake();
  };
}

/** Fails a link whose far window is not there at all. */
export function endAtOnce(terminal: Terminal, reason: string): Running {
  terminal.addSeat().expect();
  terminal.end(reason);
  return { stop: () => {} };
}
