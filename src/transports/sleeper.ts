// A peer that the browser stops when it is idle, and starts again on demand: a service worker, or an extension's
// background. Its session outlives it, so that its routes stay known. The bus verifies a channel before it sends a
// request or an event there, and that is the moment to wake the peer and connect anew.
import { readBatch } from "../wire/batch.js";
import { VERSION, type Answer, type Batch, type Packet } from "../wire/packets.js";
import { isShort } from "../wire/short.js";
import type { Timer } from "../wire/timer.js";
import type { Channel, Seat, Terminal, TextFormat } from "../wire/transport.js";
import { routesIn } from "./gathering.js";

const STOPPED = "was stopped by the browser";
const LAST_KINDS = /^(reply|end|failure|error)$/;
/** A bus further back still sends events for the peer that has gone. They are collected for this long. */
const BURST = 20;

type Header = [kind: string | undefined, id: number | undefined];

/** The kind and id of each packet in what a channel carries. */
export function headersIn(data: unknown, text?: TextFormat): Header[] {
  if (text && typeof data === "string") {
    const { of, id } = text.skim(data);
    return [[of, id]];
  }
  if (isShort(data)) return [[data[1] ? "reply" : "request", data[2]]];
  const packet = data as Packet | null | undefined;
  if (typeof packet?.postbus !== "number") return [];
  // A notice stands for a packet that may prove unreadable.
  if (packet.kind === "notice") return [[packet.of, packet.id]];
  if (packet.kind !== "batch") return [[packet.kind, (packet as Answer).id]];
  const headers: Header[] = [];
  readBatch(packet as Batch, (each) => headers.push([each.kind, (each as Answer).id]));
  return headers;
}

export interface Sleep {
  /** Names the peer at the start of a sentence. */
  who: string;
  text?: TextFormat;
  /** Calls `connect`, now or as soon as it can. */
  wake: () => void;
  onChange(open: boolean): void;
  /** The peer now owes an answer, or no longer does. */
  onOwing?(owing: boolean): void;
}

export class Sleeper {
  readonly seat: Seat;
  asleep = false;
  open = false;

  readonly #sleep: Sleep;
  /** The ids of the calls under way, to the peer and from it. */
  readonly #sent = new Set<number | undefined>();
  readonly #served = new Set<number | undefined>();
  /** Events from a bus further back, which this one relays without verifying. */
  readonly #late: Parameters<Channel["post"]>[] = [];
  #owing = false;
  #failing: Timer;
  #waking: Timer;

  constructor(terminal: Terminal, sleep: Sleep) {
    this.#sleep = sleep;
    this.seat = terminal.addSeat((change) => {
      this.#forget();
      this.open = change === "opened";
      sleep.onChange(this.open);
    });
  }

  /** Ends the session, and has messages wait for the next. */
  expect(reason = STOPPED): void {
    this.seat.expect();
    this.detach(reason);
  }

  detach(reason: string): void {
    this.asleep = this.open = false;
    this.seat.detach(reason);
    clearTimeout(this.#waking);
    this.#waking = undefined;
    this.#forget();
  }

  connect(post: Channel["post"], origin?: string): void {
    const { text } = this.#sleep;
    this.expect();
    this.seat.attach({
      origin,
      verify: () => this.asleep && this.#sleep.wake(),
      post: (data, transfer) => {
        const headers = headersIn(data, text);
        if (!this.asleep) post(data, transfer);
        else this.#postAsleep(data, transfer, headers);
        this.#count(headers, this.#sent, this.#served);
        if (!this.asleep && headers[0]?.[0] === "routes") for (const late of this.#late.splice(0)) post(...late);
      },
    });
  }

  receive(data: unknown): void {
    this.#count(headersIn(data, this.#sleep.text), this.#served, this.#sent);
    this.seat.receive(data);
  }

  /** The peer has been stopped. What it sent last may take `grace` milliseconds more. */
  fallAsleep(grace: number): void {
    this.asleep = true;
    if (!grace) this.#failCalls();
    else if (this.#sent.size + this.#served.size > 0) this.#failing = setTimeout(() => this.#failCalls(), grace);
  }

  #postAsleep(data: unknown, transfer: object[] | undefined, headers: Header[]): void {
    const { text, wake } = this.#sleep;
    if (headers.every(([kind]) => kind === "event")) this.#late.push([data, transfer]);
    // A new listener for a retained event is owed one. All other news keeps until the next handshake.
    else if (!routesIn(text ? JSON.parse(data as string) : data).some((news) => news.revision)) return;
    this.#waking ??= setTimeout(wake, BURST);
  }

  /** Says what the peer no longer can. */
  #failCalls(): void {
    const { text, who } = this.#sleep;
    const message = `${who} ${STOPPED}.`;
    const packets = [
      ...[...this.#sent].map((id) => ({ postbus: VERSION, kind: "error", id, code: "disconnected", message })),
      ...[...this.#served].map((id) => ({ postbus: VERSION, kind: "cancel", id })),
    ];
    this.#forget();
    // What hears of one may wake the peer, and the rest have then ended with the session.
    for (const packet of packets) if (this.asleep) this.seat.receive(text ? JSON.stringify(packet) : packet);
  }

  #count(headers: Header[], asked: Set<number | undefined>, answered: Set<number | undefined>): void {
    for (const [kind = "", id] of headers) {
      if (kind === "request") asked.add(id);
      else if (LAST_KINDS.test(kind)) answered.delete(id);
    }
    const owing = this.#sent.size > 0;
    if (owing !== this.#owing) this.#sleep.onOwing?.((this.#owing = owing));
  }

  #forget(): void {
    clearTimeout(this.#failing);
    this.#sent.clear();
    this.#served.clear();
    this.#count([], this.#sent, this.#served);
  }
}
