// Small things that the page and the widget both need.
import { BusError } from "postbus";

/** To a browser, localhost and 127.0.0.1 are two sites, so one server can be both. A real app writes the origin out. */
export const otherOrigin: string = location.origin.replace(
  location.hostname,
  location.hostname === "localhost" ? "127.0.0.1" : "localhost",
);

export function find<E extends HTMLElement = HTMLElement>(selector: string): E {
  const element = document.querySelector<E>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

/** An error as a line for the user. One that is `invalid` names each field at fault. */
export function explain(error: unknown): string {
  if (!(error instanceof BusError)) return error instanceof Error ? error.message : String(error);
  const fields = error.issues.map(({ path, message }) => `"${path.join(".")}": ${message}`);
  return fields.length > 0 ? `Invalid field ${fields.join("; ")}.` : error.message;
}
