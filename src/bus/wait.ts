// A request's wait for a handler: for links that are connecting, then for `routeTimeout`, and the error at its end.
import { BusError } from "../errors.js";
import { allows } from "../link/lists.js";
import type { LinkTerms } from "../link/terms.js";
import { later, type Timer } from "../wire/timer.js";
import type { Core } from "./core.js";
import type { Target } from "./routes.js";

/** Why a message can never reach its target, if that is plain already. */
export function deadEnd(core: Core, name: string, target: Target | undefined): BusError | undefined {
  if (core.closed) return new BusError("closed", `The bus "${core.name}" is closed.`);
  const route = target?.id === undefined ? undefined : core.table.best.get(target.id);
  const link = target?.link ?? route?.link;
  if (link?.handle.state === "closed") return new BusError("closed", `The link to ${link.driver.label} is closed.`);
  if (link && !allows(link.outgoing, name)) return forbidden(name, link);
  if (target?.id === undefined || route) return undefined;
  return new BusError("disconnected", "The peer that it is addressed to has left, or is hidden by an allow list.");
}

function forbidden(name: string, link?: LinkTerms): BusError {
  const far = link?.name === undefined ? link?.driver.label : `"${link.name}"`;
  const why = far ? `The link to ${far} does not let it out` : "No link lets it out, and this side does not handle it";
  return new BusError("forbidden", `${why}. Add ${name} to allow.outgoing.`);
}

export function noHandler(core: Core, name: string, target: Target | undefined): BusError {
  const links = [...core.links].filter((link) => target?.name === undefined || link.name === target.name);
  if (links.length > 0 && !target?.id && !links.some((link) => allows(link.outgoing, name))) return forbidden(name);
  const names = new Set([core.name]);
  for (const peer of core.peers.list) if (names.add(peer.name).size > 8) break;
  const among = [...names].map((each) => `"${each}"`).join(", ");
  const named = target?.name === undefined ? "" : ` is named "${target.name}"`;
  const lastFailure = core.lastFailure ? ` The last link to fail: ${core.lastFailure.message}` : "";
  const remedy = core.peers.list.some((peer) => peer.origin !== undefined)
    ? `A guarded link hides what it does not list: check that the far side has ${name} in allow.incoming, and calls ` +
      `bus.handle(${name}).`
    : `Call bus.handle(${name}) in one of them, or connect a peer that does.`;
  return new BusError("no-handler", `No handler for ${name} among ${among}${named}. ${remedy}${lastFailure}`);
}

export class Wait {
  /** The latest change of routes was the failure of a link that the request waited for. */
  failure: BusError | undefined;
  readonly #core: Core;
  readonly #expire: () => void;
  readonly #since = Date.now();
  #timer: Timer;
  #forLinks: boolean | undefined;

  constructor(core: Core, expire: () => void) {
    this.#core = core;
    this.#expire = expire;
  }

  /** A peer could claim to be connecting for ever, so the whole wait has one deadline too. */
  update(forLinks: boolean): void {
    if (forLinks === this.#forLinks) return;
    const { connectTimeout, routeTimeout } = this.#core;
    // The slack lets a link's own timeout, which can say more, come first even if `routeTimeout` is 0.
    const left = this.#since + connectTimeout + routeTimeout + 20 - Date.now();
    this.#forLinks = forLinks;
    this.stop();
    this.#timer = later(this.#expire, forLinks ? left : Math.min(left, routeTimeout));
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}
