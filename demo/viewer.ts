// The fractal's controls: zooming, panning, the progress bar and cancel.
import type { Bus, Context } from "postbus";
import { explain, find } from "./dom.js";
import { Cancelled, View, type Rendered } from "./messages.js";
import { drawTiles } from "./tiles.js";

const HOME = new View({ x: -0.65, y: 0, span: 3.8 });
const ZOOM = 2.5;
/** Beyond this, a double cannot tell one pixel from the next. */
const MIN_SPAN = 1e-11;

/** For each key: how far to move right and down, as a share of the width, and how much to zoom. */
const KEYS: Record<string, [number, number, number] | undefined> = {
  ArrowLeft: [-0.25, 0, 1],
  ArrowRight: [0.25, 0, 1],
  ArrowUp: [0, -0.125, 1],
  ArrowDown: [0, 0.125, 1],
  "+": [0, 0, ZOOM],
  "=": [0, 0, ZOOM],
  "-": [0, 0, 1 / ZOOM],
};

/** Returns the function that shows a view. With a handler's context, its caller sees the progress and can cancel. */
export function startViewer(bus: Bus): (view: View, caller?: Context) => Promise<Rendered> {
  const canvas = find<HTMLCanvasElement>("canvas");
  const bar = find<HTMLProgressElement>("progress");
  const status = find("#status");
  const cancel = find("#cancel");
  let shown = HOME;
  let job: AbortController | undefined;

  async function show(view: View, caller?: Context): Promise<Rendered> {
    job?.abort(new Cancelled({ message: "Another render took its place." }));
    const own = (job = new AbortController());
    caller?.signal.addEventListener("abort", () => own.abort(new Cancelled({ message: "Its caller went away." })));
    const next = view.with({ span: Math.max(view.span, MIN_SPAN) });
    stretch(canvas, shown, next);
    shown = next;
    setStatus("Rendering…", true);
    bar.value = 0;
    try {
      const rendered = await drawTiles(bus, canvas, next, {
        signal: own.signal,
        progress(fraction: number): void {
          bar.value = fraction;
          caller?.progress(fraction);
        },
      });
      const zoom = (HOME.span / next.span).toLocaleString("en", { maximumSignificantDigits: 3 });
      setStatus(`${rendered.tiles} tiles in ${rendered.milliseconds} ms at ${zoom}×`, false);
      return rendered;
    } catch (error) {
      if (job === own) setStatus(explain(error), false);
      throw error;
    }
  }

  function setStatus(text: string, busy: boolean): void {
    status.textContent = text;
    // A button that is really disabled would drop the keyboard's focus.
    cancel.setAttribute("aria-disabled", String(!busy));
  }

  function go(view: View): void {
    // The status line has said why.
    show(view).catch(() => {});
  }

  function move(right: number, down: number, zoom: number): void {
    const { x, y, span } = shown;
    go(new View({ x: x + right * span, y: y + down * span, span: Math.min(Math.max(span / zoom, MIN_SPAN), 8) }));
  }

  canvas.addEventListener("click", ({ offsetX, offsetY, shiftKey }) => {
    const { clientWidth: width, clientHeight: height } = canvas;
    move(offsetX / width - 0.5, (offsetY - height / 2) / width, shiftKey ? 1 / ZOOM : ZOOM);
  });
  canvas.addEventListener("keydown", (event) => {
    const step = KEYS[event.key];
    if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(...step);
  });
  find("#zoom-in").addEventListener("click", () => move(0, 0, ZOOM));
  find("#zoom-out").addEventListener("click", () => move(0, 0, 1 / ZOOM));
  find("#reset").addEventListener("click", () => go(HOME));
  cancel.addEventListener("click", () => job?.abort(new Cancelled({ message: "Cancelled." })));

  go(HOME);
  return show;
}

/** Puts the old picture where it belongs in the new view, dimmed, to look at until the tiles come. */
function stretch(canvas: HTMLCanvasElement, from: View, to: View): void {
  const { width, height } = canvas;
  const zoom = from.span / to.span;
  const left = ((from.x - to.x) / to.span) * width + (width * (1 - zoom)) / 2;
  const top = ((from.y - to.y) / to.span) * width + (height * (1 - zoom)) / 2;
  const context = canvas.getContext("2d")!;
  context.save();
  context.globalCompositeOperation = "copy";
  context.globalAlpha = 0.6;
  context.drawImage(canvas, left, top, width * zoom, height * zoom);
  context.restore();
}
