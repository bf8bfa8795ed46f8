// The dispatch half of a bus: its settings, and the app's handlers, listeners, middleware and observers.
import { BusError } from "../../errors.js";
import { resolveLimits, type Limits } from "../../limits.js";
import type { Session } from "../../link/session.js";
import type { LinkTerms } from "../../link/terms.js";
import type { Payload } from "../../message/codec/payload.js";
import type { Peer } from "../../message/context.js";
import { optional } from "../../message/platform.js";
import { randomId } from "../../wire/fields.js";
import { checkDuration, hasTimers } from "../../wire/timer.js";
import { peerOf, targetOf } from "../common/addresses.js";
import { attempt, Callbacks, checkFunction, type Report } from "../common/callbacks.js";
import { called, explain } from "../common/failures.js";
import { Groups } from "../common/groups.js";
import type { Abortable, LocalBus, Router, SessionCalls } from "../halves.js";
import type { BusOptions, Middleware, Traffic } from "../types.js";
import { log, warner } from "./console.js";
import type { Registration } from "./handler-run.js";
import { callListeners } from "./listeners.js";
import { sessionCalls } from "./session-calls.js";
import type { Dispatching, Subscription } from "./state.js";

export class Dispatcher implements Dispatching {
  readonly id = randomId();
  declare readonly name: string;
  declare readonly connectTimeout: number;
  declare readonly routeTimeout: number;
  declare readonly limits: Limits;
  declare readonly report: Report;
  declare readonly warn: LocalBus["warn"];
  declare readonly self: Peer;
  declare readonly router: Router;
  readonly handlers = new Map<string, Registration>();
  readonly listeners = new Groups<string, Subscription>();
  readonly middleware = new Callbacks<Middleware>();
  readonly observers = new Callbacks<(traffic: Traffic) => void>();
  readonly ownCalls = new Set<Abortable>();
  lastCallId = 0;
  closed = false;
  readonly #onClose: (() => void) | undefined;

  constructor(options: BusOptions, Routing: new (bus: LocalBus) => Router) {
    const {
      name,
      onError = log,
      connectTimeout = 30_000,
      routeTimeout = 3000,
      limits,
      warnings = true,
    } = options ?? {};
    if (typeof name !== "string" || !name || name.length > 200) {
      throw new TypeError('A bus needs a name of up to 200 characters: createBus({ name: "page" }).');
    }
    checkFunction(onError, "onError");
    checkDuration("connectTimeout", connectTimeout);
    checkDuration("routeTimeout", routeTimeout);
    if (typeof warnings !== "boolean") throw new TypeError("warnings must be true or false.");
    this.name = name;
    this.connectTimeout = connectTimeout;
    // A wait that could not be ended would be a hang.
    this.routeTimeout = hasTimers() ? routeTimeout : 0;
    this.limits = resolveLimits(limits);
    this.report = (error): void => attempt(log, () => onError(error));
    this.warn = warnings ? warner(name) : (): void => {};
    this.self = peerOf(this.id, name);
    this.router = new Routing(this);
    this.#onClose = optional.onBus?.();
  }

  callsOn(session: Session): SessionCalls {
    return sessionCalls(this, session);
  }

  hear(name: string, payload: Payload, sender: Peer, serial: number): void {
    callListeners(this, name, payload, sender, serial);
  }

  refuse(name: string, payload: Payload | undefined, sender: Peer, error: unknown): void {
    if (!(error instanceof BusError)) throw error;
    const explained = explain(error, `The event ${name} from ${called(sender.name, sender.link)}`);
    this.observe("in", "error", { name }, targetOf(sender.link)?.link, payload, explained);
    this.report(explained);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.#onClose?.();
    this.router.close(new BusError("closed", `The bus "${this.name}" was closed.`), this.ownCalls);
  }

  observe(
    direction: Traffic["direction"],
    kind: Traffic["kind"],
    about: { name: string; id?: number },
    link: LinkTerms | undefined,
    payload?: Payload,
    error?: BusError,
  ): void {
    const { entries } = this.observers;
    if (entries.length === 0) return;
    const envelope = payload?.envelope;
    const name = payload?.name ?? about.name;
    const traffic: Traffic = { direction, kind, name, link: link?.handle, id: about.id, envelope, error };
    for (const { callback } of entries) attempt(this.report, () => callback(traffic));
  }
}
