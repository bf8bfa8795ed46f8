import { origins } from "../test/harness/urls.js";
import type { Contender, Place } from "./work.js";

/** Runs the worker or the iframe of one contender. */
export function serveFar(contender: Contender): void {
  const query = new URLSearchParams(location.search);
  contender.serve(query.get("place") as Place, origins.home, query.get("set") || undefined);
}
