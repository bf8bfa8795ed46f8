// Channels that deliver only when told to, so that a test chooses every delay and every cut.
import { createBus, type Bus, type BusOptions, type PortLike } from "postbus";
import { vi } from "vitest";
import { readBatch } from "../../src/wire/batch.js";
import type { Batch, Packed } from "../../src/wire/packets.js";
import { unpack } from "../../src/wire/packed.js";
import { ArrivedTape } from "../../src/wire/taped.js";
import type { Raw } from "../trust/mock.js";

const CLOSE = Symbol("close");
/** A network that is still busy after this many rounds has a loop. */
const MAX_ROUNDS = 500;

/** The packets in what was posted, however it was batched, packed or written. */
export function packetsIn(data: unknown): Raw[] {
  const packet = (typeof data === "string" ? JSON.parse(data) : data) as Raw;
  if (packet.kind === "packed") return packetsIn(unpack(packet as Packed));
  const { tape, name, ...header } = packet;
  const read = (place: unknown) => (tape ? new ArrivedTape(tape).readAt(place) : place);
  if (packet.kind !== "batch") return [tape ? { ...header, envelope: { [name]: read(0) } } : packet];
  const packets: Raw[] = [];
  readBatch(packet as Batch, (header, name, fields) =>
    packets.push(
      name === undefined ? ((read(fields) as Raw) ?? header) : { ...header, envelope: { [name]: read(fields) } },
    ),
  );
  return packets;
}

export class End {
  far!: End;
  /** All that was posted at this end. */
  readonly posted: unknown[] = [];
  readonly inbox: unknown[] = [];
  readonly #listeners = new Map<string, (event: { data: unknown }) => void>();
  #closed = false;

  get packets(): Raw[] {
    return this.posted.flatMap(packetsIn);
  }

  get ready(): boolean {
    return this.inbox.length > 0 && this.#listeners.size > 0;
  }

  post(data: unknown, transfer?: Transferable[]): void {
    const copy: any = typeof data === "string" ? data : structuredClone(data, { transfer });
    // The receiver may keep the objects that it gets.
    this.posted.push(transfer ? copy : structuredClone(copy));
    if (!this.#closed) this.far.inbox.push(copy);
  }

  /** With `native`, it passes for a `MessagePort`: its link may be unguarded, and it batches and packs. */
  port(native: boolean): PortLike {
    const methods = {
      postMessage: (data: unknown, transfer?: Transferable[]) => this.post(data, transfer),
      addEventListener: (type: string, listener: (event: { data: unknown }) => void) =>
        void this.#listeners.set(type, listener),
      removeEventListener: (type: string) => void this.#listeners.delete(type),
      start() {},
      close: () => this.#close(),
    };
    return native ? Object.setPrototypeOf(methods, MessagePort.prototype) : methods;
  }

  deliver(): void {
    const data = this.inbox.shift();
    this.#listeners.get(data === CLOSE ? "close" : "message")?.({ data });
  }

  /** Loses what is under way in both directions. */
  cut(): void {
    for (const end of [this, this.far]) end.inbox.length = 0;
    for (const end of [this, this.far]) {
      end.#closed = true;
      end.inbox.push(CLOSE);
    }
  }

  #close(): void {
    if (!this.#closed) this.far.inbox.push(CLOSE);
    this.#closed = true;
  }
}

export class Net {
  readonly ends: End[] = [];
  readonly buses: Bus[] = [];
  /** What went to any bus's `onError`. */
  readonly errors: unknown[] = [];
  now = 0;

  bus(name: string, options: Partial<BusOptions> = {}): Bus {
    const bus = createBus({ name, onError: (error) => void this.errors.push(error), ...options });
    this.buses.push(bus);
    return bus;
  }

  channel(): [End, End] {
    const [near, far] = [new End(), new End()];
    near.far = far;
    far.far = near;
    this.ends.push(near, far);
    return [near, far];
  }

  /** Lets every microtask run. */
  turn(): Promise<void> {
    return new Promise((resolve) => setImmediate(resolve));
  }

  async pass(milliseconds: number): Promise<void> {
    await this.turn();
    this.now += milliseconds;
    vi.advanceTimersByTime(milliseconds);
    await this.turn();
  }

  /** Delivers one packet, at the end that `choice` picks among those that have any. */
  async step(choice: number): Promise<void> {
    const ready = this.ends.filter((end) => end.ready);
    ready[choice % ready.length]?.deliver();
    await this.turn();
  }

  /** Delivers all that is under way, and waits out the pause in route news. */
  async round(): Promise<void> {
    for (const end of this.ends) while (end.ready) end.deliver();
    await this.pass(5);
  }

  async settle(): Promise<void> {
    await this.pass(5);
    for (let rounds = 0; this.ends.some((end) => end.ready); rounds++) {
      if (rounds === MAX_ROUNDS) throw new Error("The network never comes to rest.");
      await this.round();
    }
  }

  async close(): Promise<void> {
    for (const bus of this.buses) bus.close();
    await this.turn();
  }
}
