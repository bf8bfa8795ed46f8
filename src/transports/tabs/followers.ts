// The other tabs, as their leader sees them. Each has a seat.
import type { RouteNews } from "../../wire/packets.js";
import type { Seat, Terminal } from "../../wire/transport.js";
import { dismiss, type Gathering } from "../gathering.js";
import type { Undo } from "../listen.js";
import type { Names } from "./names.js";
import { joinPair, LEFT } from "./pair.js";
import { workerSeats } from "./passing.js";

export class Followers {
  readonly #terminal: Terminal;
  readonly #names: Names;
  readonly #leader: string;
  readonly #workerSeat: Seat;
  readonly #gathering: Gathering;
  readonly #seated = new Map<string, { seat: Seat; hangUp: Undo; open: boolean }>();
  /** Those who were there before this leader, and have yet to connect to it. */
  #awaited: Set<string> | undefined;

  constructor(terminal: Terminal, names: Names, leader: string, workerSeat: Seat, gathering: Gathering) {
    this.#workerSeat = workerSeat;
    this.#terminal = terminal;
    this.#names = names;
    this.#leader = leader;
    this.#gathering = gathering;
  }

  /** Admits these tabs, and ends the gathering when each has come or gone. */
  gather(ids: string[]): void {
    for (const id of ids) this.admit(id);
    this.#awaited = new Set(ids.filter((id) => !this.#seated.get(id)?.open));
    this.#strikeOff("");
  }

  admit(id: string): void {
    if (this.#seated.has(id)) return;
    const names = this.#names;
    const onEnd = (): void => this.#remove(id, LEFT);
    const seat = this.#terminal.addSeat((change) => {
      if (change === "left") return onEnd();
      follower.open = true;
      // Its routes are read after this call.
      queueMicrotask(() => this.#strikeOff(id));
    });
    workerSeats.set(seat, this.#workerSeat);
    const hangUp = joinPair(seat, {
      channel: names.pair(this.#leader, id),
      lock: names.tab(id),
      // A link that is connecting may be the worker's, and requests must wait for that.
      isAside: (news: RouteNews) => !news.connecting && !news.path.includes(names.worker),
      receive: (data) => seat.receive(follower.open ? data : this.#gathering.welcome(data)),
      onEnd,
    });
    const follower = { seat, hangUp, open: false };
    this.#seated.set(id, follower);
  }

  close(reason: string): void {
    this.#awaited = undefined;
    for (const id of this.#seated.keys()) this.#remove(id, reason);
  }

  #remove(id: string, reason: string): void {
    const follower = this.#seated.get(id);
    if (!follower) return;
    this.#seated.delete(id);
    // The seat first, which may have a batch to send.
    dismiss(follower.seat, reason);
    follower.hangUp();
    this.#strikeOff(id);
  }

  #strikeOff(id: string): void {
    this.#awaited?.delete(id);
    if (this.#awaited?.size !== 0) return;
    this.#awaited = undefined;
    this.#gathering.end();
  }
}
