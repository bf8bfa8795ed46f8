// An extension's background, from a content script or one of its pages.
import { json } from "../../wire/text.js";
import { transportOf, type Running, type Terminal, type Transport } from "../../wire/transport.js";
import { isSignal, undoAll, type Undo } from "../listen.js";
import { whilePresent } from "../presence.js";
import { Sleeper } from "../sleeper.js";
import { on, ownOrigin, platformFor, PORT_NAME, postOn, quietly, type Platform } from "./platform.js";

const RELOADED = "is out of reach, since the extension was reloaded, disabled or removed. Reload this page";
/** A port that closes before the handshake may have met a background that was just stopping. */
const TRIES = 3;

function reach(terminal: Terminal, platform: Platform): Running {
  const { runtime } = platform;
  const origin = ownOrigin(platform);
  let hangUp: Undo | undefined;
  let tries = 0;
  let refusal = "";
  let present = false;
  const peer: Sleeper = new Sleeper(terminal, {
    who: "The background",
    text: json,
    wake: dial,
    onChange: (open) => open && (tries = 0),
  });

  function closePort(): void {
    hangUp?.();
    hangUp = undefined;
  }

  function dial(): void {
    closePort();
    peer.expect();
    try {
      const port = runtime.connect({ name: PORT_NAME });
      hangUp = undoAll(
        on(port.onMessage, (data) => peer.receive(data)),
        on(port.onDisconnect, onDisconnect),
        () => quietly(() => port.disconnect()),
      );
      peer.connect(postOn(port), origin);
    } catch {
      // Later, so that the request which woke us is waiting by then, and gets this reason.
      queueMicrotask(() => terminal.end(RELOADED));
    }
  }

  function onDisconnect(): void {
    // Reading it also keeps the browser from logging it.
    refusal = runtime.lastError?.message ?? "";
    closePort();
    if (!runtime.id) terminal.end(RELOADED);
    else if (peer.open) peer.fallAsleep(0);
    else if (++tries < TRIES) dial();
    else peer.detach("closed its port");
  }

  const stop = undoAll(
    on(runtime.onMessage, (data) => {
      if (present && isSignal(data, "invite") && !(hangUp && peer.seat.heard)) dial();
    }),
    // A port that has been in the back/forward cache takes messages, and delivers none.
    whilePresent(() => {
      present = true;
      dial();
      return () => {
        present = false;
        peer.detach("was left when this page was hidden");
        closePort();
      };
    }),
  );
  const hint = "Check that it calls bus.connect(toExtensionPages()) as its script first runs";
  return { stop, hint: () => (refusal ? `${hint}. The browser says: ${refusal}` : hint) };
}

/**
 * Reaches the extension's background, from a content script or one of the extension's pages. The link carries JSON, so
 * it needs `allow`. When the browser has stopped the background, the next message wakes it.
 */
export function toBackground(): Transport {
  const platform = platformFor("toBackground()");
  return transportOf({
    label: "the background",
    guarded: true,
    text: json,
    start: (terminal) => reach(terminal, platform),
  });
}
