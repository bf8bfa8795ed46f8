// The optional forms of packets. A session uses those that both sides offer.
import type { Hello } from "../wire/packets.js";
import type { LinkTerms } from "./terms.js";

/** What this side offers, once it has `heard` the peer. */
export function featuresOf({ driver, guarded }: LinkTerms, heard?: Hello): string[] {
  if (driver.text || driver.custom) return [];
  const features = ["short", "batch", "brief"];
  // Another window's worker delivers that window's objects, and typed arrays are known by `instanceof`.
  if (heard && !(heard instanceof Object)) return features;
  if (!guarded) return [...features, "taped", "packed", "flat"];
  return driver.readGuarded ? [...features, "taped"] : features;
}
