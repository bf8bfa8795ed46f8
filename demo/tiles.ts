// Drawing one picture: a request for each tile, all at once. The pool queues them and shares them out.
import { BusError, type Bus, type Context } from "postbus";
import { Rendered, RenderTile, View, type Tile } from "./messages.js";

const SIZE = 120;

export async function drawTiles(
  bus: Bus,
  canvas: HTMLCanvasElement,
  view: View,
  { signal, progress }: Omit<Context, "sender">,
): Promise<Rendered> {
  const started = performance.now();
  const scale = view.span / canvas.width;
  const iterations = Math.round(250 + 60 * Math.log2(8 / view.span));
  const centres = tileCentres(canvas);
  let drawn = 0;

  async function drawTile([right, down]: [number, number]): Promise<void> {
    const part = { x: view.x + right * scale, y: view.y + down * scale, span: SIZE * scale };
    const tile = await requestTile(bus, new RenderTile({ view: new View(part), size: SIZE, iterations }), signal);
    const image = new ImageData(tile.pixels, SIZE);
    canvas.getContext("2d")!.putImageData(image, right + (canvas.width - SIZE) / 2, down + (canvas.height - SIZE) / 2);
    progress(++drawn / centres.length);
  }

  await Promise.all(centres.map(drawTile));
  return new Rendered({ tiles: drawn, milliseconds: Math.round(performance.now() - started) });
}

/** The bus never sends a request twice, since it cannot know that doing so is safe. For a tile it is. */
async function requestTile(bus: Bus, request: RenderTile, signal: AbortSignal, retries = 3): Promise<Tile> {
  try {
    return await bus.request(request, { signal });
  } catch (error) {
    const workerDied = error instanceof BusError && error.code === "disconnected";
    if (workerDied && retries > 0) return requestTile(bus, request, signal, retries - 1);
    throw error;
  }
}

/** In pixels from the middle of the canvas, the nearest first. */
function tileCentres({ width, height }: HTMLCanvasElement): [number, number][] {
  const centres: [number, number][] = [];
  for (let top = 0; top < height; top += SIZE) {
    for (let left = 0; left < width; left += SIZE) centres.push([left + (SIZE - width) / 2, top + (SIZE - height) / 2]);
  }
  return centres.sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
}
