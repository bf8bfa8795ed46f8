// An extension's pages and content scripts, from its background. Each port gets a seat.
import { json } from "../../wire/text.js";
import type { Timer } from "../../wire/timer.js";
import { transportOf, type Running, type Terminal, type TextFormat, type Transport } from "../../wire/transport.js";
import { dismiss, Gathering, SEARCH_TIME } from "../gathering.js";
import { claim, undoAll, type Undo } from "../listen.js";
import { INVITE, on, ownOrigin, platformFor, PORT_NAME, postOn, type Platform, type Port } from "./platform.js";

const KINDS = ["pages", "content-scripts"] as const;
type Kind = (typeof KINDS)[number];

/** The browser stops a background 30 seconds after its last event or call of the extension API. */
const RENEWAL = 20_000;

/** The options of `toExtensionPages()`. */
export interface ExtensionPagesOptions {
  /** Takes only the extension's own pages, or only its content scripts, so that each can have its own `allow`. */
  from?: "pages" | "content-scripts";
}

/** Text is parsed inside its seat, within the link's limits. So that is where a gathering must see it. */
interface Reading {
  gathering?: Gathering;
}

/** Those that are open have no port to a background that has just started, and would not know to ask for one. */
function invite({ runtime, tabs }: Platform, kinds: readonly Kind[]): void {
  // It rejects wherever nobody listens.
  const ignore = (): void => {};
  if (kinds.includes("pages")) runtime.sendMessage(INVITE).catch(ignore);
  if (!kinds.includes("content-scripts")) return;
  tabs?.query({}).then((all) => {
    for (const { id } of all) if (id !== undefined) tabs.sendMessage(id, INVITE).catch(ignore);
  }, ignore);
}

function serve(terminal: Terminal, platform: Platform, kinds: readonly Kind[], reading: Reading): Running {
  const { runtime } = platform;
  const unclaim = undoAll(...kinds.map((kind) => claim(runtime, terminal, kind)));
  const gathering = new Gathering(terminal, true);
  const hangUps = new Set<Undo>();
  let renewal: Timer;

  function renew(): void {
    renewal = undefined;
    if (terminal.serving === 0) return;
    void runtime.getPlatformInfo();
    renewal = setTimeout(renew, RENEWAL);
  }

  function accept(port: Port): void {
    // Only the origin tells: a page in a tab has `sender.tab` too. A content script's is that of its web page.
    const origin = port.sender?.origin ?? "null";
    if (port.name !== PORT_NAME || !kinds.includes(origin === ownOrigin(platform) ? "pages" : "content-scripts"))
      return;
    let open = false;
    const seat = terminal.addSeat((change) => (change === "left" ? hangUp() : (open = true)));
    const hangUp: Undo = undoAll(
      on(port.onMessage, (data) => {
        reading.gathering = open ? undefined : gathering;
        seat.receive(data);
        if (terminal.serving > 0) renewal ??= setTimeout(renew, RENEWAL);
      }),
      on(port.onDisconnect, () => {
        // Reading it keeps the browser from logging that a page has entered the back/forward cache.
        void runtime.lastError;
        hangUp();
      }),
      () => {
        hangUps.delete(hangUp);
        dismiss(seat, "was closed or navigated", true);
        port.disconnect();
      },
    );
    hangUps.add(hangUp);
    seat.attach({ post: postOn(port), origin });
  }

  const unlisten = on(runtime.onConnect, accept);
  gathering.begin(SEARCH_TIME);
  invite(platform, kinds);
  return {
    stop: undoAll(unclaim, unlisten, () => {
      gathering.end();
      clearTimeout(renewal);
      undoAll(...hangUps)();
    }),
  };
}

/**
 * Reaches, from an extension's background, each of its pages and content scripts that connects with `toBackground()`.
 * Connect as the script first runs. The link carries JSON, so it needs `allow`; `sender.origin` is the browser's word.
 */
export function toExtensionPages({ from }: ExtensionPagesOptions = {}): Transport {
  if (from !== undefined && !KINDS.includes(from)) throw new TypeError('from is "pages" or "content-scripts".');
  const platform = platformFor("toExtensionPages()");
  const reading: Reading = {};
  const read: TextFormat["read"] = (text, limits) => {
    const packet = json.read(text, limits);
    return reading.gathering?.welcome(packet) ?? packet;
  };
  return transportOf({
    label: from === "content-scripts" ? "the content script" : "the extension's page",
    guarded: true,
    hub: true,
    text: { ...json, read },
    start: (terminal) => serve(terminal, platform, from ? [from] : KINDS, reading),
  });
}
