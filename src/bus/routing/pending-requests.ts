// A request's wait for a handler: for links that are connecting, then for `routeTimeout`, and the error at its end.
import { BusError } from "../../errors.js";
import { allows } from "../../link/lists.js";
import type { LinkTerms } from "../../link/terms.js";
import { cancel, later, type Timer } from "../../wire/timer.js";
import type { Target } from "../common/addresses.js";
import { called } from "../common/failures.js";
import type { RoutedCall } from "../halves.js";
import { mayTake } from "./choose.js";
import { matches, type Route } from "./route-table.js";
import type { Mesh, Waiter } from "./state.js";
import { waitForLinks } from "./warnings.js";

/** Why a message can never reach its target, if that is plain already. */
export function deadEnd({ bus, table }: Mesh, name: string, target: Target | undefined): BusError | undefined {
  if (bus.closed) return new BusError("closed", `The bus "${bus.name}" is closed.`);
  const route = target?.id === undefined ? undefined : table.best.get(target.id);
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

function noHandler(mesh: Mesh, { name, target }: RoutedCall): BusError {
  const links = [...mesh.links].filter((link) => target?.name === undefined || link.name === target.name);
  if (links.length > 0 && !target?.id && !links.some((link) => allows(link.outgoing, name))) return forbidden(name);
  const names = new Set([called(mesh.bus.name)]);
  for (const peer of mesh.peers.list()) if (names.add(called(peer.name, peer.link)).size > 8) break;
  const among = [...names].join(", ");
  const named = target?.name === undefined ? "" : ` is named "${target.name}"`;
  const lastFailure = mesh.lastFailure ? ` The last link to fail: ${mesh.lastFailure.message}` : "";
  const remedy = mesh.peers.list().some((peer) => peer.origin !== undefined)
    ? `A guarded link hides what it does not list: check that the far side has ${name} in allow.incoming, and calls ` +
      `bus.handle(${name}).`
    : `Call bus.handle(${name}) in one of them, or connect a peer that does.`;
  return new BusError("no-handler", `No handler for ${name} among ${among}${named}. ${remedy}${lastFailure}`);
}

export class PendingRequest implements Waiter {
  declare readonly name: string;
  readonly #mesh: Mesh;
  readonly #call: RoutedCall;
  readonly #since = Date.now();
  /** The latest change of routes was the failure of a link that the request waited for. */
  #failure: BusError | undefined;
  #timer: Timer;
  #forLinks: boolean | undefined;

  constructor(mesh: Mesh, call: RoutedCall) {
    this.name = call.name;
    this.#mesh = mesh;
    this.#call = call;
  }

  /** Starts or goes on waiting, or throws. A peer could claim to be connecting for ever, so there is one deadline too. */
  update(): void {
    const mesh = this.#mesh;
    const call = this.#call;
    const { name, target } = call;
    const awaited = (): Route[] =>
      mesh.table.find("handles", name, target).filter((route) => route.connecting && mayTake(route, call));
    const forLinks = awaited().length > 0;
    const error = (!forLinks && this.#failure) || deadEnd(mesh, name, target);
    if (error) throw error;
    if (forLinks === this.#forLinks) return;
    const { connectTimeout, routeTimeout } = mesh.bus;
    // The slack lets a link's own timeout, which can say more, come first even if `routeTimeout` is 0.
    const left = this.#since + connectTimeout + routeTimeout + 20 - Date.now();
    this.#forLinks = forLinks;
    cancel(this.#timer);
    const expire = (): void => call.fail(noHandler(mesh, call));
    if (forLinks) waitForLinks(mesh, name, left, awaited, expire, (timer) => (this.#timer = timer));
    else this.#timer = later(expire, Math.min(left, routeTimeout));
    mesh.waiting.add(this);
  }

  review(touched: readonly Route[]): void {
    const { name, target, waiting } = this.#call;
    const concerning = touched.filter((route) => matches(route, "handles", name, target));
    if (waiting !== this || (concerning.length === 0 && !target?.id && !target?.link)) return;
    this.#failure = concerning.find((route) => route.failure)?.failure;
    this.#call.dispatch();
  }

  abort(error: BusError): void {
    this.#call.abort(error);
  }

  stop(): void {
    cancel(this.#timer);
    this.#call.waiting = undefined;
    this.#mesh.waiting.delete(this);
  }
}
