// One connection of a bus: its terms, its seats, and its life from `connect` to `close`.
import { BusError } from "../errors.js";
import type { Limits } from "../limits.js";
import type { Link } from "../message/context.js";
import { soon } from "../message/platform.js";
import { isWord } from "../wire/fields.js";
import { driverOf, type Driver, type JobQueue, type Running, type Transport } from "../wire/transport.js";
import { readLists, type Allow, type List } from "./lists.js";
import type { Owner, SeatedLink } from "./owner.js";
import { LinkSeat } from "./seat.js";

/** The options of `bus.connect()`. */
export interface ConnectOptions {
  /** What may cross the link. Required wherever the peer may be a stranger, and it makes any link guarded. */
  allow?: Allow;
  /** Replaces the name that the peer gives itself. On a guarded link, it names every peer behind it. */
  name?: string;
}

/** Makes `using` call `close`. Engines without the symbol get the one that compilers look for in its place. */
export function disposable<T extends object>(target: T, close: () => void): T & Disposable {
  return Object.assign(target, { [Symbol.dispose ?? Symbol.for("Symbol.dispose")]: close }) as T & Disposable;
}

export class BusLink implements SeatedLink {
  declare readonly handle: Link;
  declare readonly driver: Driver;
  declare readonly limits: Limits;
  declare readonly name: string | undefined;
  declare readonly guarded: boolean;
  declare readonly incoming: List;
  declare readonly outgoing: List;
  readonly seats = new Set<LinkSeat>();
  queue: JobQueue | undefined;
  serving = 0;
  pendingEvents = 0;

  readonly #owner: Owner;
  #running: Running | undefined;
  #onClose: (() => void) | undefined;
  #closed = false;
  #resolve!: () => void;
  #reject!: (error: BusError) => void;

  constructor(transport: Transport, { allow, name }: ConnectOptions, owner: Owner) {
    this.driver = driverOf(transport);
    if (name !== undefined && !isWord(name)) throw new TypeError("A link's name is text of up to 1,000 characters.");
    [this.incoming, this.outgoing] = readLists(allow, this.driver);
    this.guarded = allow !== undefined;
    this.limits = owner.bus.limits;
    this.name = name;
    this.#owner = owner;

    const ready = new Promise<void>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    ready.catch(() => {});
    const state = (): Link["state"] => (this.#closed ? "closed" : this.#some("open") ? "open" : "connecting");
    const handle = {
      ready,
      get state(): Link["state"] {
        return state();
      },
      close: (): void => this.close(new BusError("closed", `This side closed the link to ${this.driver.label}.`)),
    };
    this.handle = disposable(handle, () => handle.close());
  }

  start(onClose: () => void): void {
    this.#onClose = onClose;
    try {
      this.#running = this.driver.start(this);
      this.queue = this.#running.queue;
    } catch (error) {
      this.handle.close();
      throw error;
    }
    if (this.#closed) this.#running.stop();
  }

  addSeat(onChange?: (change: "opened" | "left") => void): LinkSeat {
    const seat = new LinkSeat(this, this.#owner, onChange);
    if (!this.#closed) this.seats.add(seat);
    return seat;
  }

  end(reason: string, fault?: BusError): void {
    // Requests made in the same tick as `connect` should get this reason too, so they are given time to wait for it.
    if (!this.#running) return soon(() => this.#running && this.end(reason, fault));
    if (fault && !this.#closed) this.#owner.bus.report(fault);
    this.close(fault ? `${reason}: ${fault.message}` : reason, fault?.message);
  }

  close(reason: string | BusError, told?: string): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#onClose?.();
    const errorFor = (code: "connect-failed" | "disconnected"): BusError =>
      typeof reason === "string" ? this.failure(code, reason) : reason;
    this.#reject(errorFor("connect-failed"));
    this.queue?.close(errorFor("disconnected"));
    for (const seat of this.seats) {
      seat.sayBye(told);
      seat.remove(reason);
    }
    this.#running?.stop();
  }

  settle(error?: BusError): void {
    if (!error) this.#resolve();
    else if (!this.#some("expected")) this.#reject(error);
  }

  warn(cause: string, text: string): void {
    this.#owner.bus.warn("origin", this.driver.label + cause, this.failure("connect-failed", text).message);
  }

  hint(): string {
    return this.#running?.hint?.() ?? "Check that the far side calls bus.connect()";
  }

  failure(code: "connect-failed" | "disconnected", reason: string, peerName = this.name): BusError {
    const who = this.driver.label.replace("t", "T") + (peerName && peerName !== "null" ? ` "${peerName}"` : "");
    return new BusError(code, `${who} ${reason.replace(/\.?$/, ".")}`);
  }

  #some(state: "open" | "expected"): boolean {
    return [...this.seats].some((seat) => seat[state]);
  }
}
