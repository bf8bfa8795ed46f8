// The buttons that break things. A real app has no need of this file.
import { Message, type Bus, type Link } from "postbus";
import * as z from "zod";
import { explain, find } from "./dom.js";
import { SignIn, View } from "./messages.js";

// A class refuses wrong fields in its constructor, so it takes another class of the same name to send some: this is
// RenderTile as an out-of-date page might have it.
class OldRenderTile extends Message("RenderTile", { view: View.schema(), size: z.string(), iterations: z.int() }) {}

interface Targets {
  workers: Worker[];
  widget: Link;
  iframe: HTMLIFrameElement;
}

export function offerFaults(bus: Bus, { workers, widget, iframe }: Targets): void {
  const outcome = find("#outcome");
  const say = (text: string): void => void (outcome.textContent = text);
  const sayRefused = (error: unknown): void => say(explain(error));

  find("#kill").addEventListener("click", () => {
    workers.shift()?.terminate();
    say("The pool starts another worker, and the page asks again for any tile that was lost.");
  });

  find("#reload").addEventListener("click", () => {
    iframe.setAttribute("src", iframe.src);
    say("The same link takes the new document, and gives it the retained theme.");
  });

  find("#invalid").addEventListener("click", () => {
    const view = new View({ x: 0, y: 0, span: 1 });
    bus.request(new OldRenderTile({ view, size: "large", iterations: 100 })).catch(sayRefused);
  });

  // The widget's list lets only Theme out to it.
  find("#forbidden").addEventListener("click", () => {
    bus.request(new SignIn({ name: "page" }), { to: widget }).catch(sayRefused);
  });
}
