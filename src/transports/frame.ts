import { takeGuarded } from "../wire/guarded-tape.js";
import type { Timer } from "../wire/timer.js";
import { transportOf, type Running, type Terminal, type Transport } from "../wire/transport.js";
import { watchPlace } from "./dom-watch.js";
import type { Global } from "./global-types.js";
import { claim, listen, undoAll } from "./listen.js";
import { originRule, type WindowOptions } from "./origins.js";
import { GRACE, WindowEnd } from "./window-end.js";
import { hostRole } from "./window-invite.js";

function differInFragment(before: string, after: string): boolean {
  return before !== after && after.startsWith(`${before.split("#")[0]}#`);
}

/**
 * Reaches the page in an iframe, which connects with `toHost()`. The link may be made before the iframe is inserted,
 * and outlives its reloads and moves; each document is a new peer.
 */
export function toFrame(iframe: Global<"HTMLIFrameElement">, options: WindowOptions = {}): Transport {
  const rule = originRule(options);
  const { channel = "" } = options;
  // A window in its place would throw a SecurityError at the first property read.
  if (Object.prototype.toString.call(iframe) !== "[object HTMLIFrameElement]") {
    throw new TypeError("toFrame() takes an <iframe> element, not its window. For a popup, use toPopup().");
  }

  function start(terminal: Terminal): Running {
    const release = claim(iframe, terminal, channel);
    let known = iframe.contentWindow;
    let { src } = iframe;
    let ownLoadDue = false;
    let doubt: Timer;
    const near = (): Window | null => iframe.ownerDocument.defaultView;
    const place = watchPlace(iframe, verify);

    const end = new WindowEnd(terminal, {
      rule,
      channel,
      window: () => iframe.contentWindow,
      cachedTogether: true,
      counterpart: "toHost()",
      near,
      listen: () =>
        undoAll(
          listen(iframe, { load: onLoad }),
          // Another window's document can go away with the iframe still in it.
          listen(near() ?? window, { pagehide: (event: PageTransitionEvent) => event.persisted || onNearHidden() }),
        ),
      verify,
    });
    const role = hostRole(end, (knock, isNew) => {
      clearTimeout(doubt);
      // A first knock can arrive after its page's `load`, so the guest knocks again when that is over.
      if (isNew || knock.loaded) ownLoadDue = !knock.loaded;
    });

    // Each insertion gives the element a new window.
    function verify(): void {
      if (iframe.contentWindow === known) return;
      known = iframe.contentWindow;
      clearTimeout(doubt);
      ownLoadDue = false;
      place.follow();
      end.listenAnew();
      if (known) end.renew("was moved, which reloads it");
      else onRemoved();
    }

    function onRemoved(): void {
      end.drop("was removed");
      end.seat.abandon("was removed before it connected");
    }

    function onNearHidden(): void {
      if (near() !== window) onRemoved();
    }

    // Chromium loses the `gone` of a busy cross-site page, and then only `load` shows that it was replaced. But `load`
    // also fires when the host changes the fragment, so the guest is asked first, unless `src` shows that it was just that.
    function onLoad(): void {
      const jumped = differInFragment(src, (src = iframe.src));
      verify();
      clearTimeout(doubt);
      if (ownLoadDue) ownLoadDue = false;
      else if (!end.attached) {
        end.seat.expect();
        // Its knocks went unheard, if the iframe has just been put into another window's document.
        role.announce();
      } else if (!jumped) {
        doubt = setTimeout(() => {
          end.renew("was reloaded or navigated");
          role.announce();
        }, GRACE);
        role.announce();
      }
    }

    return {
      stop: undoAll(release, place.stop, end.start(role), () => clearTimeout(doubt)),
      hint: () => end.hint(),
    };
  }

  return transportOf({ label: "the iframe", guarded: rule.guarded, takeGuarded, start });
}
