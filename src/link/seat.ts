// The handshake. It must work whichever side starts first, when first packets are lost, and when a side closes its
// link and makes a new one on the same channel while packets for the old one are still under way.
//
// 1. Each side sends `hello` with a fresh nonce.
// 2. A `hello` with a new nonce is answered by one that acknowledges it.
// 3. A side that sees its own nonce acknowledged starts a session. Until then it ignores every other packet.
// 4. The buses exchange routes. The first to arrive open the link.
import { BusError, textOf } from "../errors.js";
import { isWord, listOf, randomId } from "../wire/fields.js";
import { VERSION, type Bye, type Hello, type Packet } from "../wire/packets.js";
import { isShort } from "../wire/short.js";
import { later, type Timer } from "../wire/timer.js";
import type { Channel, Seat, Terminal } from "../wire/transport.js";
import type { Deliver } from "./inbox.js";
import { featuresOf, Session } from "./session.js";
import type { LinkTerms } from "./terms.js";

/** The bus, as its links see it. */
export interface Owner {
  readonly id: string;
  readonly name: string;
  readonly connectTimeout: number;
  report(error: unknown): void;
  /** Messages should wait for a peer at this seat. */
  expect(seat: LinkSeat): void;
  /** None came. */
  abandon(seat: LinkSeat, error: BusError): void;
  /** Returns what takes the session's packets. */
  greet(session: Session): Deliver;
  part(session: Session, error: BusError): void;
}

/** The link, as its seats see it. */
export interface SeatedLink extends LinkTerms, Terminal {
  readonly seats: Set<LinkSeat>;
  hint(): string;
  /** Settles `ready`, if it is time to. */
  settle(error?: BusError): void;
  /** The error for a far end that `reason` says is gone. */
  failure(code: "connect-failed" | "disconnected", reason: string, peerName?: string): BusError;
}

export class LinkSeat implements Seat {
  readonly link: SeatedLink;
  readonly token: string;
  expected = false;
  open = false;

  readonly #owner: Owner;
  readonly #onChange: ((change: "opened" | "left") => void) | undefined;
  #timer: Timer;
  #channel: Channel | undefined;
  #session: Session | undefined;
  #nonce = "";
  #peerNonce: string | undefined;

  constructor(link: SeatedLink, owner: Owner, onChange?: (change: "opened" | "left") => void) {
    this.link = link;
    this.token = `${owner.id}.${randomId()}`;
    this.#owner = owner;
    this.#onChange = onChange;
  }

  get heard(): boolean {
    return this.#peerNonce !== undefined;
  }

  expect(): void {
    if (this.expected || !this.link.seats.has(this)) return;
    const { connectTimeout } = this.#owner;
    this.expected = true;
    this.#timer = later(
      () => this.abandon(`did not connect in ${connectTimeout} ms. ${this.link.hint()}`),
      connectTimeout,
    );
    this.#owner.expect(this);
  }

  abandon(reason: string | BusError): void {
    if (!this.expected) return;
    const error = typeof reason === "string" ? this.link.failure("connect-failed", reason) : reason;
    this.#stopExpecting();
    this.link.settle(error);
    this.#owner.abandon(this, error);
  }

  attach(channel: Channel): void {
    this.detach("connected anew");
    if (!this.link.seats.has(this)) return;
    this.#channel = channel;
    this.#nonce = randomId();
    this.#sayHello();
  }

  detach(reason: string | BusError): void {
    this.#channel = undefined;
    this.#part(reason);
  }

  remove(reason: string | BusError): void {
    this.link.seats.delete(this);
    this.detach(reason);
    this.abandon(reason);
  }

  sayBye(reason?: string): void {
    this.#session?.flush();
    this.#say({ postbus: VERSION, kind: "bye", nonce: this.#nonce, reason });
  }

  receive(data: unknown): void {
    if (!this.#channel) return;
    const { text } = this.link.driver;
    try {
      if (data === null) {
        // Without a notice, it was not ours: the channel may carry other traffic.
        const message = "The receiver could not read it: a value cannot enter its context, or nests too deeply.";
        this.#session?.inbox.lose(new BusError("unserializable", `${message} Send plain data.`));
      } else if (!text) {
        if (isShort(data)) this.#session?.inbox.receiveShort(data);
        else this.#take(data as Packet);
      } else if (typeof data === "string") {
        try {
          data = text.read(data, this.link.limits);
        } catch (error) {
          if (this.#session?.inbox.lose(error as BusError, text.skim(data as string))) return;
          throw error;
        }
        this.#take(data as Packet);
      }
    } catch (error) {
      this.#refuse(error);
    }
  }

  #take(packet: Packet | undefined): void {
    if (typeof packet?.postbus !== "number") return;
    if (packet.kind === "hello") this.#hear(packet);
    else if (packet.kind !== "bye") this.#session?.inbox.receive(packet);
    else if (this.heard && packet.nonce === this.#peerNonce) {
      if (isWord(packet.reason)) return this.#leave(`closed its link: ${packet.reason}`);
      // A link closed in mid-handshake is often a remount, so what waits for the first peer goes on waiting.
      this.#part("closed its link");
      this.#onChange?.("left");
    }
  }

  #hear(hello: Hello): void {
    const { nonce, ack } = hello;
    const versions = listOf(hello.versions, 20).filter((version) => typeof version === "number");
    const isNew = nonce !== this.#peerNonce;
    if (!versions.includes(VERSION)) {
      // The peer may have missed our first hello, and needs one to name both versions too.
      if (isNew && !ack) this.#sayHello(nonce);
      this.expect();
      this.#leave(`speaks protocol ${versions.join(", ")}, and this side protocol ${VERSION}. Update the older one`);
    } else if (!isWord(nonce) || !isWord(hello.id)) {
      throw new TypeError("its hello lacks an id or a nonce");
    } else if (ack && ack !== this.#nonce) {
      // It answers another link on this channel: one that is closed by now, or one that has taken our place.
      if (this.#session) this.#part("took a newer link");
    } else {
      if (isNew) {
        this.#channel!.checkRoom?.(false);
        if (!this.#channel) return;
        this.expect();
        this.#part("connected anew");
        this.#peerNonce = nonce;
        this.#sayHello(nonce);
      }
      if (ack && !this.#session && this.#channel) this.#start(this.#channel, hello);
    }
  }

  #start(channel: Channel, hello: Hello): void {
    const session: Session = new Session(this, channel, hello, (packet, arrival) => {
      if (session.ended) return;
      try {
        if (!this.open && packet.kind === "routes") {
          this.open = true;
          this.#stopExpecting();
          this.link.settle();
          this.#onChange?.("opened");
        }
        deliver(packet, arrival);
      } catch (error) {
        this.#refuse(error);
      }
    });
    this.#session = session;
    const deliver = this.#owner.greet(session);
  }

  #leave(reason: string): void {
    this.#part(reason);
    this.abandon(reason);
    this.#onChange?.("left");
  }

  #part(reason: string | BusError): void {
    const session = this.#session;
    this.#session = this.#peerNonce = undefined;
    this.open = false;
    if (!session) return;
    session.flush();
    session.ended = true;
    const error = typeof reason === "string" ? this.link.failure("disconnected", reason, session.peerName) : reason;
    this.#owner.part(session, error);
  }

  #stopExpecting(): void {
    this.expected = false;
    clearTimeout(this.#timer);
  }

  #sayHello(ack?: string): void {
    const { id, name } = this.#owner;
    const { link } = this;
    const hello: Hello = {
      postbus: VERSION,
      kind: "hello",
      versions: [VERSION],
      features: featuresOf(link),
      id,
      name,
      nonce: this.#nonce,
      guarded: link.guarded,
    };
    this.#say(isWord(ack) ? { ...hello, ack } : hello);
  }

  #say(packet: Hello | Bye): void {
    try {
      this.#channel?.post(this.link.driver.text?.write(packet) ?? packet);
    } catch (error) {
      // A goodbye often meets a channel that has just died.
      if (packet.kind === "hello") this.#owner.report(error);
    }
  }

  #refuse(error: unknown): void {
    const message = `A malformed packet from ${this.link.driver.label} was dropped: ${textOf(error)}`;
    this.#owner.report(error instanceof BusError ? error : new BusError("invalid", message, { cause: error }));
  }
}
