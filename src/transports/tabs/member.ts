// One tab's stay among the tabs of a name. They form a star, and the one that holds the leader's lock relays.
//
// 1. The tab takes a lock of its own, by which the others will know of its end.
// 2. It queues for the leader's lock, and says `join` in the lobby.
// 3. The leader says `lead`, to a newcomer and when it is elected. Both then open their pair's channel.
// 4. When that channel ends, the tab follows the next that says `lead`, or leads if the lock has come to it.
import { textOf } from "../../errors.js";
import { isWord, randomId } from "../../wire/fields.js";
import type { Seat, Terminal } from "../../wire/transport.js";
import { Gathering, openAlone } from "../gathering.js";
import { listen, undoAll, type Undo } from "../listen.js";
import { holdLock } from "../locks.js";
import { Followers } from "./followers.js";
import type { Call, Names } from "./names.js";
import { joinPair, LEFT } from "./pair.js";

/** The longest that events are held for a tab that is too busy to connect to a new leader. */
const PATIENCE = 30_000;
const AWAY = "was left when this page was hidden or frozen";

/** What a leader does besides relaying. */
export interface Duty {
  /** For this tab to say as leader. */
  readonly state: Call["worker"];
  /** Another tab said this as leader. */
  hear(state: Call["worker"]): void;
  /** This tab leads, and the seat is the duty's. */
  begin(seat: Seat, announce: () => void): void;
  onSeat(change: "opened" | "left"): void;
  end(): void;
}

export class Member {
  readonly #id = randomId();
  readonly #terminal: Terminal;
  readonly #names: Names;
  readonly #duty: Duty | undefined;
  readonly #gathering: Gathering;
  /** For the leader; in the leader, for its duty. What waits here goes to either. */
  readonly #seat: Seat;
  readonly #undos: Undo[] = [];
  /** Who has said `lead`. Two tabs' words have no order, so each is tried: one that has gone is found out at once. */
  readonly #leaders = new Set<string>();
  #lobby: BroadcastChannel | undefined;
  #hangUp: Undo | undefined;
  #followers: Followers | undefined;
  #elected = false;
  #opened = false;
  #left = false;

  /** `seat` reports to `onSeat`. */
  constructor(terminal: Terminal, seat: Seat, names: Names, duty: Duty | undefined) {
    this.#terminal = terminal;
    this.#seat = seat;
    this.#names = names;
    this.#duty = duty;
    this.#gathering = new Gathering(terminal);
    seat.expect();
    const refused = (error: unknown): void =>
      terminal.end(`cannot be reached, since this page is refused Web Locks: ${textOf(error)}`);
    this.#undos.push(holdLock(names.tab(this.#id), () => this.#enter(), refused));
  }

  onSeat(change: "opened" | "left"): void {
    if (this.#followers) return this.#duty?.onSeat(change);
    if (change === "left") return this.#loseLeader();
    this.#opened = true;
    // The leader's routes, which are read after this call, say whom it still waits for.
    queueMicrotask(() => this.#hangUp && this.#gathering.end());
  }

  leave(): void {
    this.#left = true;
    // The other tabs first, so that they never hear of a leader without a worker.
    this.#followers?.close(AWAY);
    this.#seat.detach(AWAY);
    this.#hangUp?.();
    this.#duty?.end();
    this.#gathering.end();
    undoAll(...this.#undos)();
  }

  #enter(): void {
    const lobby = (this.#lobby = new BroadcastChannel(this.#names.lobby));
    this.#undos.push(
      listen(lobby, { message: ({ data }: MessageEvent<Call | null>) => isWord(data?.id) && this.#hear(data) }),
      () => lobby.close(),
      holdLock(this.#names.leader, () => {
        this.#elected = true;
        this.#advance();
      }),
    );
    lobby.postMessage({ postbus: "join", id: this.#id } satisfies Call);
  }

  #hear({ postbus, id, worker }: Call): void {
    if (postbus === "join" && this.#followers) {
      this.#followers.admit(id);
      this.#announce();
    } else if (postbus === "lead" && !this.#followers) {
      this.#duty?.hear(worker);
      this.#leaders.add(id);
      this.#advance();
    }
  }

  /** The old leader's last messages come first. */
  #advance(): void {
    if (this.#hangUp || this.#followers) return;
    const [leader] = this.#leaders;
    if (this.#elected) this.#lead();
    else if (leader !== undefined) this.#follow(leader);
  }

  #follow(leader: string): void {
    const seat = this.#seat;
    this.#hangUp = joinPair(seat, {
      channel: this.#names.pair(leader, this.#id),
      lock: this.#names.tab(leader),
      isAside: () => true,
      receive: (data) => seat.receive(data),
      onEnd: () => this.#loseLeader(),
    });
  }

  #loseLeader(): void {
    const hangUp = this.#hangUp;
    const [leader] = this.#leaders;
    this.#hangUp = undefined;
    this.#leaders.delete(leader!);
    // Before the leader's routes go, so that there is no moment at which nothing waits.
    this.#seat.expect();
    // This tab may be the next to lead, and would then owe its events to all the others.
    if (this.#opened) this.#gathering.begin(PATIENCE);
    this.#seat.detach(LEFT);
    hangUp?.();
    this.#advance();
  }

  #lead(): void {
    const followers = new Followers(this.#terminal, this.#names, this.#id, this.#seat, this.#gathering);
    this.#followers = followers;
    const prefix = this.#names.tab("");
    this.#duty?.begin(this.#seat, () => this.#announce());
    void navigator.locks
      .query()
      .catch((): LockManagerSnapshot => ({}))
      .then(({ held = [] }) => {
        if (this.#left) return;
        const others = held
          .flatMap(({ name }) => (name?.startsWith(prefix) ? name.slice(prefix.length) : []))
          .filter((id) => id !== this.#id);
        if (others.length > 0) this.#gathering.begin(PATIENCE);
        if (!this.#duty) openAlone(this.#seat);
        followers.gather(others);
        this.#announce();
      });
  }

  #announce(): void {
    this.#lobby!.postMessage({ postbus: "lead", id: this.#id, worker: this.#duty?.state } satisfies Call);
  }
}
