import type { Bus, Link } from "../../index.js";
import type { Iframe } from "../dom-types.js";
import { depthOf } from "./depth.js";
import { Resized } from "./resized.js";
import { override } from "./style.js";

/**
 * In the host: keeps an iframe as high as the widget behind `link` says with `reportSize()`, across reloads. To limit
 * it, give the iframe a `min-height` or a `max-height`. Returns its undo, which puts the earlier height back.
 */
export function followSize(bus: Bus, link: Link, iframe: Iframe): () => void {
  if (typeof link?.state !== "string" || iframe?.localName !== "iframe") {
    throw new TypeError("followSize(bus, link, iframe) takes the link that bus.connect() returned, then the <iframe>.");
  }
  let restore: (() => void) | undefined;
  const stop = bus.on(Resized, ({ height, depth }, { sender }) => {
    // By its promise, which stays itself when Vue wraps the link in a Proxy.
    if (sender.link?.ready !== link.ready) return;
    if (depth !== undefined && depth !== depthOf(iframe.ownerDocument.defaultView ?? window) + 1) return;
    const undo = override(iframe, "height", `${height + edgesOf(iframe)}px`);
    restore ??= undo;
  });
  return () => {
    stop();
    restore?.();
    restore = undefined;
  };
}

/** How much of the iframe's `height` its border and padding take. */
function edgesOf(iframe: HTMLIFrameElement): number {
  const style = (iframe.ownerDocument.defaultView ?? window).getComputedStyle(iframe);
  if (style.boxSizing !== "border-box") return 0;
  const edges = [style.borderTopWidth, style.borderBottomWidth, style.paddingTop, style.paddingBottom];
  return edges.reduce((sum, edge) => sum + (parseFloat(edge) || 0), 0);
}
