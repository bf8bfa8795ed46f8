import type { BusSettings } from "../../link/owner.js";

/** A peer has a hand in some causes, so each kind of warning has a limit of its own. */
const MOST_OF_A_KIND = 20;

export function log(error: unknown): void {
  console.error(error);
}

export function warner(busName: string): BusSettings["warn"] {
  const given: Record<string, Set<string> | undefined> = {};
  return (kind, cause, text) => {
    const causes = (given[kind] ??= new Set());
    if (causes.size === MOST_OF_A_KIND || causes.has(cause)) return;
    causes.add(cause);
    console.warn(`postbus, in "${busName}": ${text} The option warnings: false turns this off.`);
  };
}
