import type { Bus } from "../index.js";
import type { DomElement } from "./dom-types.js";
import { create } from "./inspector/dom.js";
import { History } from "./inspector/history.js";
import { Panel } from "./inspector/panel.js";
import { STYLES } from "./inspector/styles.js";

/** The least time between two paints, in milliseconds. A flood then costs a few paints, however large it is. */
const PAINT_INTERVAL = 120;

/**
 * Shows a bus's peers and its live traffic inside `element`, with timings, a filter, pause, and each envelope or
 * refusal on a click. It keeps the last 500 entries. Returns its undo.
 */
export function mountInspector(bus: Bus, element: DomElement): () => void {
  if (typeof element?.append !== "function") {
    throw new TypeError("mountInspector(bus, element) takes an element that exists, to draw in.");
  }
  const history = new History(bus);
  const panel = new Panel(bus, history);
  const host = create("postbus-inspector");
  const shadow = host.attachShadow({ mode: "open" });
  shadow.append(panel.element);
  element.append(host);

  // A strict CSP refuses a <style> element, but not this. A sheet works only in the window that made it.
  const sheet = new (element.ownerDocument.defaultView ?? window).CSSStyleSheet();
  sheet.replaceSync(STYLES);
  shadow.adoptedStyleSheets = [sheet];

  let timer: ReturnType<typeof setTimeout> | undefined;
  function paint(): void {
    timer = undefined;
    // Links that were lit need one more paint to go dark.
    if (panel.paint()) paintSoon();
  }
  function paintSoon(): void {
    timer ??= setTimeout(paint, PAINT_INTERVAL);
  }

  const stopTraffic = bus.observe((traffic) => {
    history.addTraffic(traffic);
    paintSoon();
  });
  const stopPeers = bus.onPeer((peer, event) => {
    history.addPeer(peer, event);
    paintSoon();
  });
  paint();

  return () => {
    stopTraffic();
    stopPeers();
    clearTimeout(timer);
    host.remove();
  };
}
