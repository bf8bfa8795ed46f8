// A place on a link for one peer at a time: waiting for it, taking the steps of handshake.ts, and its session's end.
import { BusError, textOf } from "../errors.js";
import { isWord, randomId } from "../wire/fields.js";
import { VERSION, type Bye, type Hello, type Packet } from "../wire/packets.js";
import { cancel, later, type Timer } from "../wire/timer.js";
import type { Channel } from "../wire/transport.js";
import { helloFrom, mismatchIn } from "./handshake.js";
import type { OwnedSeat, Owner, SeatedLink } from "./owner.js";
import { readPacket } from "./read.js";
import { Session } from "./session.js";

export class LinkSeat implements OwnedSeat {
  declare readonly link: SeatedLink;
  declare readonly token: string;
  expected = false;
  open = false;
  closing = false;

  readonly #owner: Owner;
  readonly #onChange: ((change: "opened" | "left") => void) | undefined;
  #timer: Timer;
  #channel: Channel | undefined;
  #session: Session | undefined;
  #nonce = "";
  #peerNonce: string | undefined;
  /** What a worker that has not connected says has gone wrong: see transports/rejections.ts. */
  #rejection: { cause: unknown } | undefined;

  constructor(link: SeatedLink, owner: Owner, onChange?: (change: "opened" | "left") => void) {
    this.link = link;
    this.token = `${owner.bus.id}.${randomId()}`;
    this.#owner = owner;
    this.#onChange = onChange;
  }

  get heard(): boolean {
    return this.#peerNonce !== undefined;
  }

  get idle(): boolean {
    return this.open && this.link.serving + this.#session!.sent.size === 0;
  }

  expect(): void {
    if (this.expected || !this.link.seats.has(this)) return;
    const { connectTimeout } = this.#owner.bus;
    this.expected = true;
    this.#timer = later(() => {
      const rejection = this.#rejection;
      const why = rejection ? `It has an unhandled rejection: ${textOf(rejection.cause)}` : this.link.hint();
      const { code, message } = this.link.failure("connect-failed", `did not connect in ${connectTimeout} ms. ${why}`);
      this.abandon(new BusError(code, message, rejection));
    }, connectTimeout);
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
    try {
      this.#take(readPacket(data, this.link, this.#session?.inbox));
    } catch (error) {
      this.#refuse(error);
    }
  }

  #take(packet: Packet | undefined): void {
    const mark: unknown = packet?.postbus;
    if (mark === "closing") this.closing = true;
    if (mark === "rejected" && !this.link.guarded) this.#rejection = packet as never;
    if (typeof mark !== "number" || !packet) return;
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
    const mismatch = mismatchIn(hello);
    const isNew = nonce !== this.#peerNonce;
    if (mismatch) {
      // The peer may have missed our first hello, and needs one to name both versions too.
      if (isNew && !ack) this.#sayHello(hello);
      this.expect();
      this.#leave(mismatch);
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
        this.#sayHello(hello);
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
    this.#rejection = undefined;
    cancel(this.#timer);
  }

  #sayHello(heard?: Hello): void {
    this.#say(helloFrom(this.#owner.bus, this.link, this.#nonce, heard));
  }

  #say(packet: Hello | Bye): void {
    try {
      this.#channel?.post(this.link.driver.text?.write(packet) ?? packet);
    } catch (error) {
      // A goodbye often meets a channel that has just died.
      if (packet.kind === "hello") this.#owner.bus.report(error);
    }
  }

  #refuse(error: unknown): void {
    const message = `A malformed packet from ${this.link.driver.label} was dropped: ${textOf(error)}`;
    this.#owner.bus.report(error instanceof BusError ? error : new BusError("invalid", message, { cause: error }));
  }
}
