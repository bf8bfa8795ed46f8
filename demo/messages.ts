// Every message of the app. The page, the workers and the widget all import this file.
import { Failure, Message, transfer } from "postbus";
import * as z from "zod";

export class Session extends Message("Session", { user: z.string(), origin: z.string(), expires: z.date() }) {}

/** From the widget, through the page, to the auth worker. */
export class SignIn extends Message(
  "SignIn",
  { name: z.string().trim().min(1, "must not be blank").max(40, "must be 40 characters at most") },
  { reply: Session },
) {}

/** A part of the complex plane: its centre, and how wide it is. */
export class View extends Message("View", { x: z.number(), y: z.number(), span: z.number().min(1e-12).max(8) }) {}

/** The pixels are moved to the page, not copied. */
export class Tile extends Message("Tile", { pixels: transfer(z.instanceof(Uint8ClampedArray)) }) {}

/** From the page to whichever worker of the pool is free. */
export class RenderTile extends Message(
  "RenderTile",
  { view: View.schema(), size: z.int().min(1).max(512), iterations: z.int().min(1).max(10_000) },
  { reply: Tile },
) {}

export class Rendered extends Message("Rendered", { tiles: z.int(), milliseconds: z.number() }) {}
export class Cancelled extends Failure("Cancelled", { message: z.string() }) {}

/** From the widget to the page. */
export class Render extends Message("Render", { view: View.schema() }, { reply: Rendered, throws: Cancelled }) {}

/** Retained, so a widget that loads or reloads later still gets it. */
export class Theme extends Message("Theme", { scheme: z.enum(["light", "dark"]) }, { retain: true }) {}

/** From any tab to the one worker that they share. */
export class AddOne extends Message("AddOne") {}

/** From that worker to every tab. `worker` counts the workers that have kept the tally, this one included. */
export class Tally extends Message("Tally", { count: z.int(), worker: z.int() }, { retain: true }) {}
