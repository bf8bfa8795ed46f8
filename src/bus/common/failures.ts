// How a failure is shown to the app.
import { BusError } from "../../errors.js";
import type { Payload } from "../../message/codec/payload.js";
import type { Link } from "../../message/context.js";
import { targetOf } from "./addresses.js";

/** A peer, for an error. One behind a guarded link is named after its origin, which a port or a socket lacks. */
export function called(name: string | undefined, link?: Link): string | undefined {
  const label = name === "null" && targetOf(link)?.link?.driver.label;
  return label ? `the peer behind ${label}` : name && `"${name}"`;
}

/** Says which request or event an error belongs to. Only the bus that shows the error does so, not each relay. */
export function explain(error: BusError, subject: string, peer?: string): BusError {
  const where = peer ? ` to ${peer}` : "";
  return new BusError(error.code, `${subject}${where} failed. ${error.message}`, error);
}

/** A refused envelope, for observers; but not one that was lost, or is too large to look at. */
export function shown(arrival: Payload, error: unknown): Payload | undefined {
  return ["too-large", "unserializable"].includes((error as BusError).code) ? undefined : arrival;
}
