// Noticing changes in the DOM for which no event is fired, with no timer.
import type { Undo } from "./listen.js";
import { inThisZone, outsideZone } from "./zones.js";

/** In Angular's zone each callback would render the app, which may change the DOM, and so on without end. */
function quietObserver(onMutation: () => void): MutationObserver {
  return outsideZone(() => new MutationObserver(onMutation));
}

/** Calls back after `document.open()`, which removes every listener from the window and the document's elements. */
export function watchRewrites(onRewrite: () => void): Undo {
  const report = inThisZone(onRewrite);
  let root = document.documentElement;
  const observer = quietObserver(() => root !== (root = document.documentElement) && report());
  observer.observe(document, { childList: true });
  return () => observer.disconnect();
}

/**
 * Calls back when an iframe is inserted, moved or removed: each of those changes its window. Call `follow` when it has
 * turned up in a place that was not watched, such as another document.
 */
export function watchPlace(iframe: HTMLIFrameElement, onChange: () => void): { follow(): void; stop: Undo } {
  const report = inThisZone(onChange);
  let known: Window | null;
  let lastAncestors: Node[] = [];

  // Each ancestor by itself: a subtree ends at a shadow root, and would report every change in the page.
  function follow(): void {
    const ancestors: Node[] = [];
    for (let node: Node | null = iframe; (node = parentOf(node));) ancestors.push(node);
    if (iframe.isConnected) lastAncestors = ancestors;
    known = iframe.contentWindow;
    observer.disconnect();
    for (const node of [...ancestors, ...lastAncestors]) observer.observe(node, { childList: true });
    if (!iframe.isConnected) observer.observe(iframe.ownerDocument, { childList: true, subtree: true });
  }
  function check(): void {
    const before = known;
    follow();
    if (known !== before) report();
  }

  const observer = quietObserver(check);
  follow();
  return { follow, stop: () => observer.disconnect() };
}

function parentOf(node: Node): Node | null {
  return node.parentNode ?? (node.nodeType === node.DOCUMENT_FRAGMENT_NODE ? (node as ShadowRoot).host : null) ?? null;
}
