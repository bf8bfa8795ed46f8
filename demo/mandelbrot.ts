// The heavy work. It knows nothing of the bus.
import type { View } from "./messages.js";

type Colour = readonly [red: number, green: number, blue: number];

const INSIDE: Colour = [8, 8, 22];
const PALETTE: readonly Colour[] = [
  [14, 14, 52],
  [66, 60, 200],
  [130, 200, 255],
  [255, 250, 235],
  [255, 176, 59],
  [196, 48, 96],
];

/** Each pixel is the mean of four points, which smooths the edges. */
const SAMPLES = [
  [0.25, 0.25],
  [0.75, 0.25],
  [0.25, 0.75],
  [0.75, 0.75],
] as const;

/** The RGBA pixels of a square tile. */
export function mandelbrot({ x, y, span }: View, size: number, iterations: number): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint8ClampedArray(size * size * 4);
  for (let index = 0; index < size * size; index++) {
    const [column, row] = [index % size, Math.floor(index / size)];
    for (const [right, down] of SAMPLES) {
      const colour = colourAt(
        x + ((column + right) / size - 0.5) * span,
        y + ((row + down) / size - 0.5) * span,
        iterations,
      );
      for (let channel = 0; channel < 3; channel++) pixels[index * 4 + channel]! += colour[channel]! / SAMPLES.length;
    }
    pixels[index * 4 + 3] = 255;
  }
  return pixels;
}

function colourAt(x: number, y: number, iterations: number): Colour {
  let real = 0;
  let imaginary = 0;
  for (let count = 0; count < iterations; count++) {
    const next = real * real - imaginary * imaginary + x;
    imaginary = 2 * real * imaginary + y;
    real = next;
    const distance = real * real + imaginary * imaginary;
    // The fraction of a step by which the point escaped keeps the colours from banding.
    if (distance > 256) return blend(Math.sqrt(Math.max(0, count - Math.log2(Math.log2(distance)) + 2)) * 0.42 - 0.4);
  }
  return INSIDE;
}

function blend(position: number): Colour {
  const step = Math.floor(Math.max(0, position));
  const share = Math.max(0, position) - step;
  const from = PALETTE[step % PALETTE.length]!;
  const to = PALETTE[(step + 1) % PALETTE.length]!;
  return [
    from[0] + (to[0] - from[0]) * share,
    from[1] + (to[1] - from[1]) * share,
    from[2] + (to[2] - from[2]) * share,
  ];
}
