import { randomId } from "../wire/fields.js";
import { takeGuarded } from "../wire/guarded-tape.js";
import type { Timer } from "../wire/timer.js";
import { transportOf, type Running, type Terminal, type Transport } from "../wire/transport.js";
import { claim, listen, undoAll, type Signal } from "./listen.js";
import { originRule, type WindowOptions } from "./origins.js";
import { ClosedWatch, endAtOnce } from "./window-closed.js";
import { WindowEnd } from "./window-end.js";

const NO_HOST =
  "is missing: this page has no parent and no opener. If it is a popup, a Cross-Origin-Opener-Policy header on " +
  'either page, or "noopener", may have cut it off';

/** Whether this page's `load` event is over, so that the host can tell it from the next page's. */
function hasLoaded(): boolean {
  const [timing] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return timing ? timing.loadEventEnd > 0 : document.readyState === "complete";
}

/** Reaches, from inside an iframe or a popup, its parent or its opener, which uses `toFrame()` or `toPopup()`. */
export function toHost(options: WindowOptions = {}): Transport {
  const rule = originRule(options);
  const { channel = "" } = options;

  function start(terminal: Terminal): Running {
    const framed = window.parent !== window;
    const host = framed ? window.parent : (window.opener as Window | null);
    if (!host) return endAtOnce(terminal, NO_HOST);
    const release = claim(window, terminal, channel);
    // A parent cannot close and leave its iframe running.
    const watch = framed ? undefined : new ClosedWatch(host, terminal, () => !rule.guarded && end.seat.idle);
    let timer: Timer;
    const end: WindowEnd = new WindowEnd(terminal, {
      rule,
      channel,
      window: () => host,
      cachedTogether: framed,
      counterpart: framed ? "toFrame(iframe)" : "toPopup(popup)",
      listen: () => listen(window, { load: () => (timer = setTimeout(knock)), focus: () => watch?.wake() }),
      onActivity: watch?.wake,
    });

    let nonce = "";
    /** The only origin that is told the nonce. */
    let told = "*";
    const knock = (): void => end.post({ postbus: "knock", nonce, loaded: hasLoaded() }, told);
    function announce(origin = "*"): void {
      nonce = randomId();
      told = origin;
      knock();
    }
    function onSignal(signal: Signal, { ports: [port], origin }: MessageEvent): void {
      if (signal.postbus === "invite") knock();
      else if (signal.postbus === "offer" && signal.nonce === nonce && port) end.adopt(port, origin);
      else port?.close();
    }
    // A host that has put us into another window's document posts from its own window, and not from our parent. It
    // proves itself by a nonce that our parent gets only if it has the same origin.
    function onStraySignal(signal: Signal, event: MessageEvent): void {
      if (signal.postbus !== "offer" || event.origin === told) return onSignal(signal, event);
      event.ports[0]?.close();
      if (signal.nonce === nonce) announce(event.origin);
    }

    const stop = end.start({ announce, onSignal, onStraySignal: framed ? onStraySignal : undefined });
    return {
      stop: undoAll(
        release,
        () => watch?.stop(),
        stop,
        () => clearTimeout(timer),
      ),
      hint: () => end.hint(),
    };
  }

  return transportOf({ label: "the host", guarded: rule.guarded, takeGuarded, start });
}
