import type { Bus } from "postbus";
import { find } from "./dom.js";
import { Theme } from "./messages.js";

/** Publishes the system's theme, or the button's. The page hears it just as the widget does. */
export function shareTheme(bus: Bus): void {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const publish = (dark: boolean): void => bus.publish(new Theme({ scheme: dark ? "dark" : "light" }));

  bus.on(Theme, ({ scheme }) => (dataset.theme = scheme));
  find("#theme").addEventListener("click", () => publish(dataset.theme !== "dark"));
  system.addEventListener("change", () => publish(system.matches));
  publish(system.matches);
}
