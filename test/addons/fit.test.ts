import { expect, test } from "vitest";
import { Fit } from "../../src/addons/resize/fit.js";

/** Plays a host that grants every height, and gives the one at which the widget stops asking. */
function settle(fit: Fit, viewport: number, contentAt: (viewport: number) => number): number {
  for (let round = 0; round < 100; round++) {
    const height = fit.heightFor({ content: contentAt(viewport), viewport, width: 300 });
    if (height === viewport) return height;
    viewport = height;
  }
  throw new Error(`It had not settled at ${viewport} pixels.`);
}

test("any share of the viewport, under any header and over any content, settles without hiding that content", () => {
  for (const share of [0, 0.1, 0.5, 0.85, 0.9, 0.95, 1, 1.01, 2]) {
    for (const header of [0, 0.5, 16, 50, 400]) {
      for (const content of [0, 70, 900]) {
        const height = settle(new Fit(), 150, (viewport) => header + Math.max(content, share * viewport));
        expect(height, `${share} ${header} ${content}`).toBeGreaterThanOrEqual(header + content);
      }
    }
  }
});

test("content that happens to grow each time that the iframe does is followed to its end", () => {
  for (let steps = 1; steps < 12; steps++) {
    let step = 0;
    expect(settle(new Fit(), 150, () => 200 + 50 * Math.min(step++, steps))).toBe(200 + 50 * steps);
  }
});

test("changes in a header above 100vh do not add up", () => {
  const fit = new Fit();
  const first = settle(fit, 150, (viewport) => viewport + 50);
  let height = first;
  for (const header of [80, 50, 120, 20, 50]) height = settle(fit, height, (viewport) => viewport + header);
  expect(height).toBe(first);
});
