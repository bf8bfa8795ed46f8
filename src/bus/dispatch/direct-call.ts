// Most requests are for this bus's own handler, which replies at once. Such a one needs no route and no bookkeeping, so
// it starts as this, and gets an `IncomingCall` only if it fails or has to wait.
import type { BusError } from "../../errors.js";
import { admit } from "../../link/admit.js";
import type { Payload } from "../../message/codec/payload.js";
import type { Peer } from "../../message/context.js";
import { VERSION, type AnswerKind, type Request } from "../../wire/packets.js";
import type { Source } from "../common/addresses.js";
import { Run, type Caller, type Registration } from "./handler-run.js";
import { IncomingCall, type Serving } from "./incoming-call.js";

/** Whether a request asks for one reply from any handler, and nothing here need hold it up, steer it or see it. */
export function isDirect({ bus, session: { link } }: Serving, { credit, progress, to, toName }: Request): boolean {
  if ((credit ?? progress ?? to ?? toName) !== undefined || link.driver.passes) return false;
  return !bus.closed && bus.observers.entries.length === 0 && link.serving + 1 <= link.limits.pending;
}

export class DirectCall implements Caller {
  declare readonly sender: Peer;
  readonly streams = false;
  readonly credit = 0;
  readonly #serving: Serving;
  readonly #id: number;
  readonly #name: string;
  readonly #source: Source;
  #call: IncomingCall | undefined;
  #replied = false;

  constructor(serving: Serving, id: number, name: string, source: Source) {
    this.sender = source.sender;
    this.#serving = serving;
    this.#id = id;
    this.#name = name;
    this.#source = source;
  }

  start(packet: Request, arrival: Payload, registration: Registration): void {
    const { bus, session } = this.#serving;
    try {
      admit(session.link, packet, arrival, this.#name);
    } catch (error) {
      return this.fail(error as BusError);
    }
    const run = new Run(this, registration);
    run.start(arrival, bus.middleware);
    if (!this.#replied) this.#inFull().follow(run);
  }

  answer(kind: AnswerKind, payload?: Payload): void {
    const { bus, session } = this.#serving;
    // The handler may have added an observer.
    if (this.#call || bus.observers.entries.length > 0) return this.#inFull().answer(kind, payload);
    try {
      bus.router.send(session, { postbus: VERSION, kind, id: this.#id }, this.#name, payload);
      this.#replied = true;
    } catch (error) {
      this.fail(error as BusError);
    }
  }

  /** Its caller wants none. */
  progress(): void {}

  fail(error: BusError): void {
    this.#inFull().fail(error);
  }

  #inFull(): IncomingCall {
    return (this.#call ??= new IncomingCall(this.#serving, { id: this.#id }, this.#name, this.#source));
  }
}
