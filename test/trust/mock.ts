// A peer that is not a bus: it posts whatever packets a test gives it, and keeps those that it gets.
import { toPort, type Bus, type ConnectOptions, type Link, type Transport } from "postbus";
import { driverOf, transportOf } from "../../src/wire/transport.js";
import { onTestFinished } from "../harness/index.js";

export type Raw = Record<string, any>;

export interface MockOptions extends ConnectOptions {
  /** Fields for its hello. */
  hello?: Raw;
  handles?: string[];
  hears?: string[];
  json?: boolean;
  /** What the platform says of it. */
  origin?: string;
}

/** A port that reports an origin, as a window's transport does. */
export function toPortFrom(port: MessagePort, origin?: string, json?: boolean): Transport {
  const driver = driverOf(toPort(port, { json }));
  return transportOf({
    ...driver,
    start(terminal) {
      const addSeat = terminal.addSeat.bind(terminal);
      terminal.addSeat = (onChange) => {
        const seat = addSeat(onChange);
        const attach = seat.attach.bind(seat);
        seat.attach = (channel) => attach({ ...channel, origin });
        return seat;
      };
      return driver.start(terminal);
    },
  });
}

export function route(id: string, fields: Raw = {}): Raw {
  return { id, name: id, path: [id], handles: [], hears: [], ...fields };
}

let mocks = 0;

export class Mock {
  readonly received: Raw[] = [];
  readonly link: Link;
  readonly port: MessagePort;
  readonly id: string;
  readonly #options: MockOptions;
  readonly #waiters = new Set<(packet: Raw) => void>();
  #lastId = 1e9;

  constructor(bus: Bus, options: MockOptions) {
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port2.close());
    this.port = port2;
    this.id = options.hello?.id ?? `mock${++mocks}`;
    this.#options = options;
    port2.onmessage = ({ data }) => {
      const outer: Raw = options.json ? JSON.parse(data) : data;
      for (const packet of outer.kind === "batch" ? outer.packets : [outer]) {
        this.received.push(packet);
        for (const waiter of this.#waiters) waiter(packet);
      }
    };
    this.link = bus.connect(toPortFrom(port1, options.origin, options.json), options);
  }

  static async join(bus: Bus, options: MockOptions): Promise<Mock> {
    const mock = new Mock(bus, options);
    await mock.next(({ kind }) => kind === "hello");
    mock.greet("nonce");
    await mock.sync();
    return mock;
  }

  greet(nonce: string): void {
    const { hello, handles = [], hears = [] } = this.#options;
    const ack = this.received[0]!.nonce;
    this.post({ kind: "hello", versions: [1], features: ["batch"], id: this.id, name: "mock", nonce, ack, ...hello });
    this.news([route(this.id, { handles, hears })]);
  }

  post(packet: Raw, transfer: Transferable[] = []): void {
    const whole = { postbus: 1, ...packet };
    this.port.postMessage(this.#options.json ? JSON.stringify(whole) : whole, transfer);
  }

  news(routes: Raw[], gone: string[] = []): void {
    this.post({ kind: "routes", routes, gone });
  }

  /** Resolves to the packet that answers the request. */
  ask(envelope: unknown, header: Raw = {}, transfer?: Transferable[]): Promise<Raw> {
    const id = ++this.#lastId;
    this.post({ kind: "request", id, envelope, ...header }, transfer);
    return this.answerTo(id);
  }

  answerTo(id: number): Promise<Raw> {
    return this.next((packet) => packet.id === id && /^(reply|error|failure|end)$/.test(packet.kind));
  }

  /** Resolves once the bus has dealt with all that was posted before. */
  async sync(): Promise<void> {
    await this.ask(undefined);
  }

  /** The first matching packet, whether it has come already or not. */
  next(matches: (packet: Raw) => boolean): Promise<Raw> {
    const found = this.received.find(matches);
    if (found) return Promise.resolve(found);
    return new Promise((resolve) => {
      const waiter = (packet: Raw) => matches(packet) && this.#waiters.delete(waiter) && resolve(packet);
      this.#waiters.add(waiter);
    });
  }

  all(kind: string): Raw[] {
    return this.received.filter((packet) => packet.kind === kind);
  }
}
