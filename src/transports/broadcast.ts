// A BroadcastChannel as a port for two. Everybody hears everything, so a third bus's hello looks like that of a peer
// that has reloaded, and would displace it. So the hello is held back, and both ends say whom they are `paired` with:
// if the two agree, both are still there, and the newcomer is turned away.
import type { Timer } from "../wire/timer.js";
import type { Hello } from "../wire/packets.js";
import type { Terminal } from "../wire/transport.js";
import { listen, undoAll, type Undo } from "./listen.js";

/** How long a partner has to show that it is still there. */
const GRACE = 500;
const TAKEN =
  "is a BroadcastChannel that two other buses use, and it can link only two. Give each pair a channel of its own name";

/** Buses are named by the nonces of their hellos. One that says it is paired with nobody is leaving. */
interface Paired {
  postbus: "paired";
  nonce?: string;
  partner?: string;
  newcomer?: string;
}

function helloIn(data: unknown): Hello | undefined {
  try {
    const packet = (
      typeof data === "string" && /"kind"\s*:\s*"hello"/.test(data.slice(0, 100)) ? JSON.parse(data) : data
    ) as Hello;
    return packet.kind === "hello" && typeof packet.postbus === "number" ? packet : undefined;
  } catch {
    return undefined;
  }
}

export class Pairing {
  readonly #terminal: Terminal;
  readonly #post: (signal: Paired) => void;
  readonly #deliver: (data: unknown) => void;
  #nonce: string | undefined;
  #partner: string | undefined;
  #accepted = false;
  /** The newcomers that wait for our partner's word. The word may come first. */
  readonly #held = new Map<string | undefined, Timer>();
  readonly #answered = new Set<string | undefined>();
  readonly #turnedAway = new Set<string | undefined>();
  /** Who has said that it is paired with whom, in answer to our own hello. */
  readonly #claims = new Map<string | undefined, string | undefined>();
  readonly stop: Undo;

  constructor(terminal: Terminal, post: (signal: Paired) => void, deliver: (data: unknown) => void) {
    this.#terminal = terminal;
    this.#post = post;
    this.#deliver = deliver;
    this.stop = undoAll(listen(globalThis, { pagehide: () => post({ postbus: "paired", nonce: this.#nonce }) }), () =>
      this.#held.forEach(clearTimeout),
    );
  }

  noteSent(data: unknown): void {
    this.#nonce ??= helloIn(data)?.nonce;
  }

  receive(data: unknown): void {
    if ((data as Paired | null)?.postbus === "paired") return this.#hear(data as Paired);
    const hello = helloIn(data);
    if (!hello) return this.#deliver(data);
    const { nonce, ack } = hello;
    if (ack && ack !== this.#nonce) {
      // Our partner has answered somebody else. If it had taken us, it has given us up for dead.
      if (nonce === this.#partner && this.#accepted) this.#terminal.end(TAKEN);
    } else if (nonce === (this.#partner ??= nonce)) {
      this.#accepted ||= !!ack;
      this.#deliver(data);
    } else {
      this.#answer(nonce);
      if (this.#turnedAway.has(nonce) || this.#held.has(nonce)) return;
      this.#held.set(
        nonce,
        setTimeout(() => this.#replacePartner(nonce, data), GRACE),
      );
    }
  }

  #answer(newcomer: string | undefined): void {
    if (this.#answered.has(newcomer)) return;
    this.#answered.add(newcomer);
    this.#post({ postbus: "paired", nonce: this.#nonce, partner: this.#partner, newcomer });
  }

  #replacePartner(nonce: string, hello: unknown): void {
    this.#held.delete(nonce);
    this.#partner = nonce;
    this.#accepted = false;
    this.#deliver(hello);
  }

  #hear({ nonce, partner, newcomer }: Paired): void {
    if (partner === undefined) {
      if (nonce === this.#partner) this.#partner = undefined;
    } else if (newcomer === this.#nonce) {
      this.#claims.set(nonce, partner);
      if (this.#claims.get(partner) === nonce) this.#terminal.end(TAKEN);
    } else if (nonce === this.#partner && partner === this.#nonce) {
      this.#answer(newcomer);
      this.#turnedAway.add(newcomer);
      clearTimeout(this.#held.get(newcomer));
      this.#held.delete(newcomer);
    }
  }
}
