// An event that waits for links that are connecting, here or behind a peer. Its publisher holds it, never a relay: so
// it keeps its place among the publisher's other messages, and no recipient gets it twice.
import { BusError } from "../../errors.js";
import { cancel, type Timer } from "../../wire/timer.js";
import type { Target } from "../common/addresses.js";
import { attempt } from "../common/callbacks.js";
import { explain } from "../common/failures.js";
import { Groups } from "../common/groups.js";
import { fanOut, type BusEvent } from "./fan-out.js";
import { matches, type Route } from "./route-table.js";
import type { Mesh, Waiter } from "./state.js";
import { waitForLinks } from "./warnings.js";

const MAX_LATECOMERS = 20_000;

/** One report for each failed link is enough, however many events were held for it. */
const reported = /* @__PURE__ */ new WeakSet<BusError>();

export class PendingEvent implements Waiter {
  declare readonly name: string;
  readonly #mesh: Mesh;
  readonly #event: BusEvent;
  readonly #target: Target | undefined;
  /** The ids that it has been sent to or held for. */
  readonly #served: Set<string>;
  readonly #most: number;
  readonly #awaited = new Map<string, Route>();
  /** Awaited ids by their first hop, which is in the path of whatever turns up there. A stranger can name any hop. */
  readonly #tokens = new Groups<string, string>();
  #timer: Timer;

  constructor(mesh: Mesh, event: BusEvent, target: Target | undefined, routes: readonly Route[]) {
    this.name = event.name;
    this.#mesh = mesh;
    this.#event = event;
    this.#target = target;
    this.#served = new Set(routes.map((route) => route.id));
    this.#most = routes.length + MAX_LATECOMERS;
    for (const route of routes) if (route.connecting) this.#await(route);
    if (this.#awaited.size === 0) return;
    mesh.waiting.add(this);
    // A peer could claim to be connecting for ever. The slack lets a link's own timeout, which says more, come first.
    waitForLinks(
      mesh,
      this.name,
      mesh.bus.connectTimeout + 20,
      () => this.#awaited.values(),
      () => this.abort(),
      (timer) => (this.#timer = timer),
    );
  }

  /** Whether it will be sent along this route at the next `review`. */
  isOwedTo(route: Route): boolean {
    return (
      !this.#served.has(route.id) &&
      matches(route, "hears", this.name, this.#target) &&
      route.path.some((hop) => this.#tokens.has(hop))
    );
  }

  review(touched: readonly Route[]): void {
    const mesh = this.#mesh;
    const arrived: Route[] = [];
    for (const route of touched) {
      if (!this.isOwedTo(route) || !mesh.table.isOffered(route)) continue;
      // A guarded peer can invent any number of recipients.
      if (route.guards > 0 && this.#served.size >= this.#most) continue;
      this.#served.add(route.id);
      if (route.connecting) this.#await(route);
      else arrived.push(this.#target?.link ? route : mesh.table.best.get(route.id)!);
    }
    for (const { id, failure } of touched) {
      if (!this.#awaited.has(id) || mesh.table.best.has(id)) continue;
      this.#forget(id);
      if (failure?.code !== "connect-failed" || reported.has(failure)) continue;
      reported.add(failure);
      mesh.bus.report(explain(failure, `The event ${this.name}`));
    }
    // A retained event is still needed when the wait is over.
    let keep = this.#awaited.size > 0 || this.#event.serial > 0;
    attempt(mesh.bus.report, () => (keep = fanOut(mesh, this.#event, arrived, keep)));
    if (!keep || this.#awaited.size === 0) this.abort();
  }

  abort(): void {
    for (const id of this.#awaited.keys()) this.#forget(id);
    cancel(this.#timer);
    this.#mesh.waiting.delete(this);
  }

  #await(route: Route): void {
    const link = route.link!;
    if (route.guards > 0 && link.pendingEvents >= link.limits.pending) {
      const message = `The event ${this.name} was not held for ${link.driver.label}: see limits.pending.`;
      return this.#mesh.bus.report(new BusError("overloaded", message));
    }
    if (route.guards > 0) link.pendingEvents++;
    this.#awaited.set(route.id, route);
    this.#tokens.put(route.path[0]!, route.id, true);
  }

  #forget(id: string): void {
    const route = this.#awaited.get(id)!;
    if (route.guards > 0) route.link!.pendingEvents--;
    this.#awaited.delete(id);
    this.#tokens.put(route.path[0]!, id, false);
  }
}
