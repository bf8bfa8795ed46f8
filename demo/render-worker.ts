import { createBus, toOwner } from "postbus";
import { mandelbrot } from "./mandelbrot.js";
import { RenderTile, Tile } from "./messages.js";

const bus = createBus({ name: "render" });
bus.handle(RenderTile, ({ view, size, iterations }) => new Tile({ pixels: mandelbrot(view, size, iterations) }));
bus.connect(toOwner());
