import { BusError, type Bus } from "../../index.js";
import type { DomElement } from "../dom-types.js";
import { depthOf } from "./depth.js";
import { Fit, type Sample } from "./fit.js";
import { Resized } from "./resized.js";
import { override } from "./style.js";

/** How long the content gets to react to a new viewport, in milliseconds: a script may take a frame or two. */
const REACTION_TIME = 80;
/** More changes than this in that time are an animation, and no reaction. */
const MAX_REACTIONS = 2;

/**
 * In the widget: tells the host's `followSize()` the height of `element`, now and whenever it changes. The default is
 * the whole document, whose `<html>` and `<body>` are then as high as their content. Returns its undo.
 */
export function reportSize(bus: Bus, element?: DomElement): () => void {
  if (element !== undefined && typeof element?.getBoundingClientRect !== "function") {
    throw new TypeError("reportSize(bus, element) takes an element that exists, or none for the whole document.");
  }
  const measured = element ?? document.documentElement;
  const restores = element ? [] : [document.documentElement, document.body].filter(Boolean).flatMap(unstretch);
  const fit = new Fit();
  const observer = new ResizeObserver(onChange);
  let seen = sampleOf(measured);
  let reported: number | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let reactions = 0;

  function onChange(): void {
    const before = seen;
    seen = sampleOf(measured);
    if (seen.viewport !== before.viewport) reactions = 0;
    else if (seen.content === before.content) return;
    else if (timer === undefined) return report(false);
    else if (++reactions > MAX_REACTIONS) return report(true);
    clearTimeout(timer);
    timer = setTimeout(() => report(false), REACTION_TIME);
  }

  function report(restless: boolean): void {
    clearTimeout(timer);
    timer = undefined;
    seen = sampleOf(measured);
    const height = fit.heightFor(seen, restless);
    // A hidden iframe has no layout to speak of.
    if (height === reported || (seen.width === 0 && seen.viewport === 0)) return;
    reported = height;
    try {
      bus.publish(new Resized({ height, depth: depthOf(window) }));
    } catch (error) {
      if (!(error instanceof BusError && error.code === "closed")) throw error;
      stop();
    }
  }

  function stop(): void {
    observer.disconnect();
    removeEventListener("resize", onChange);
    clearTimeout(timer);
    for (const restore of restores.splice(0)) restore();
  }

  observer.observe(measured, { box: "border-box" });
  addEventListener("resize", onChange);
  // At once, because a browser may run no observer in an iframe that is out of view.
  report(false);
  return stop;
}

/** With `height: 100%` the document would never grow, and with `min-height: 100vh` never shrink. */
function unstretch(element: HTMLElement): (() => void)[] {
  return [override(element, "height", "auto", "important"), override(element, "min-height", "0", "important")];
}

function sampleOf(element: Element): Sample {
  const { height } = element.getBoundingClientRect();
  // The rectangle has the fraction, but a transform scales it, and no observer sees the transform end.
  const { offsetHeight = height } = element as Partial<HTMLElement>;
  return {
    content: Math.abs(height - offsetHeight) < 1 ? height : offsetHeight,
    viewport: innerHeight,
    width: innerWidth,
  };
}
