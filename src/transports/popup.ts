import { takeGuarded } from "../wire/guarded-tape.js";
import { transportOf, type Running, type Terminal, type Transport } from "../wire/transport.js";
import type { Global } from "./global-types.js";
import { claim, listen, undoAll } from "./listen.js";
import { originRule, type WindowOptions } from "./origins.js";
import { ClosedWatch, endAtOnce } from "./window-closed.js";
import { WindowEnd } from "./window-end.js";
import { hostRole } from "./window-invite.js";

/**
 * Reaches the page in a window from `window.open()`, which connects with `toHost()`. The link outlives its
 * navigations, and closes with it. For a blocked popup (`null`) it fails with `connect-failed`.
 */
export function toPopup(popup: Global<"Window"> | null, options: WindowOptions = {}): Transport {
  const rule = originRule(options);
  const { channel = "" } = options;
  if (popup !== null && typeof popup?.postMessage !== "function") {
    throw new TypeError("toPopup() takes the window that window.open() returned. For an iframe, use toFrame().");
  }

  function start(terminal: Terminal): Running {
    if (!popup)
      return endAtOnce(terminal, 'did not open. Call window.open() in a click handler, and without "noopener"');
    const release = claim(popup, terminal, channel);
    const watch = new ClosedWatch(popup, terminal, () => !rule.guarded && end.seat.idle);
    const end: WindowEnd = new WindowEnd(terminal, {
      rule,
      channel,
      window: () => popup,
      cachedTogether: false,
      counterpart: "toHost()",
      listen: () => listen(window, { focus: watch.wake }),
      onActivity: watch.wake,
    });
    return { stop: undoAll(release, watch.stop, end.start(hostRole(end))), hint: () => end.hint() };
  }

  return transportOf({ label: "the popup", guarded: rule.guarded, takeGuarded, start });
}
