import { transportOf, type Transport } from "../../wire/transport.js";
import { joinTabs } from "./join.js";
import { namesOf } from "./names.js";

/**
 * Reaches every other tab of this origin that uses the same name. Events reach each of them; a request reaches one only
 * when `to` addresses it. Needs Web Locks, and so HTTPS or localhost.
 */
export function toTabs(name: string): Transport {
  const names = namesOf("tabs", name);
  return transportOf({
    label: "the tab",
    start: (terminal) => ({ stop: joinTabs(terminal, names), hint: () => "Check that no tab of this site hangs" }),
  });
}
