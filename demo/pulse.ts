import { find } from "./dom.js";

/** Moves a dot and counts frames. It is done by script because a CSS animation would run on with the thread blocked. */
export function startPulse(): void {
  const [dot, rate] = [find("#dot"), find("#rate")];
  const still = matchMedia("(prefers-reduced-motion: reduce)");
  let since = performance.now();
  let frames = 0;

  requestAnimationFrame(function onFrame(now: number): void {
    if (!still.matches) dot.style.translate = `${Math.sin(now / 300) * 20}px`;
    frames++;
    if (now - since >= 500) {
      rate.textContent = String(Math.round((frames * 1000) / (now - since)));
      [since, frames] = [now, 0];
    }
    requestAnimationFrame(onFrame);
  });
}
