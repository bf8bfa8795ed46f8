// Mistakes that are no errors, and that would otherwise show only as silence.
import type { LinkTerms } from "../../link/terms.js";
import { later, type Timer } from "../../wire/timer.js";
import type { Route } from "./route-table.js";
import type { Mesh } from "./state.js";

/** How long a message waits for a link before the console says so. */
const PATIENCE = 5000;

function farEndOf({ driver, name }: LinkTerms): string {
  return driver.label + (name === undefined ? "" : ` "${name}"`);
}

/** Calls `expire` when a message has waited this long for the links in `awaited`. `keep` is given each timer. */
export function waitForLinks(
  { bus }: Mesh,
  name: string,
  milliseconds: number,
  awaited: () => Iterable<Route>,
  expire: () => void,
  keep: (timer: Timer) => void,
): void {
  function warn(): void {
    keep(later(expire, milliseconds - PATIENCE));
    for (const { link, session } of awaited()) {
      const far = (session ? "a link behind " : "") + farEndOf(link!);
      const hint = session ? "Check that its far end calls bus.connect()" : link!.hint();
      bus.warn("wait", far, `${name} has waited 5 s for ${far} to connect. ${hint}.`);
    }
  }
  keep(milliseconds > PATIENCE ? later(warn, PATIENCE) : later(expire, milliseconds));
}

export function warnOfLists({ bus, unheard }: Mesh, name: string): void {
  for (const { link } of unheard.get(name)) {
    const text = `A peer listens for ${name}, but the link to ${farEndOf(link)} does not let it out.`;
    // One is enough: a server may have thousands of such links.
    return bus.warn("list", name, `${text} If it should hear it, add ${name} to allow.outgoing.`);
  }
}

/** The same for what was published before its listeners were known. Call it when routes have come in. */
export function warnOfOwed(mesh: Mesh): void {
  for (const [name, retained] of mesh.owed) {
    warnOfLists(mesh, name);
    if (!retained && !mesh.connecting) mesh.owed.delete(name);
  }
}
