// The optional forms of packets. A session uses those that both sides offer.
import type { Hello } from "../wire/packets.js";
import type { LinkTerms } from "./terms.js";

/** What this side offers, once it has `heard` the peer. */
export function featuresOf({ driver, guarded }: LinkTerms, heard?: Hello): string[] {
  if (driver.text || driver.custom) return [];
  const features = ["short", "batch", "brief"];
  // A channel that delivers another realm's objects, as another window's worker does, would fail our `instanceof`.
  if (heard && !(heard instanceof Object)) return features;
  if (!guarded) return [...features, "taped", "packed", "flat"];
  return driver.takeGuarded ? [...features, "taped"] : features;
}
