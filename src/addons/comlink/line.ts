// The receiver's end of a live value's port: the calls under way on it, and its closing.
import { BusError } from "../../index.js";
import { GONE, keepRunning, readThrown, type Command, type Values, type WireValue } from "./protocol.js";

interface Pending {
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

export class Line {
  readonly #port: MessagePort;
  readonly #values: Values;
  readonly #pending = new Map<unknown, Pending>();
  #lastId = 0;
  /** Why no more calls can start. */
  #ended: BusError | undefined;

  constructor(port: MessagePort, values: Values) {
    this.#port = port;
    this.#values = values;
    port.addEventListener("message", this.#onMessage);
    port.addEventListener("close", this.#onGone);
    port.start();
    keepRunning(port, false);
  }

  call(path: readonly string[], given: readonly unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#ended) throw new BusError(this.#ended.code, this.#ended.message);
      const id = String(++this.#lastId);
      const written = given.map((value) => this.#values.write(value));
      const command: Command = { id, type: "APPLY", path, argumentList: written.map(([wire]) => wire) };
      this.#port.postMessage(command, [...new Set(written.flatMap(([, moved]) => moved))]);
      this.#pending.set(id, { resolve, reject });
      keepRunning(this.#port, true);
    });
  }

  /** Calls that are under way still get their answers. */
  release(): void {
    if (this.#ended) return;
    this.#ended = new BusError("closed", "This live() value has been released. Call releaseProxy after the last call.");
    this.#port.postMessage({ id: String(++this.#lastId), type: "RELEASE" } satisfies Command);
    this.#rest();
  }

  readonly #onMessage = ({ data }: MessageEvent): void => {
    const answer = Object(data) as Command & WireValue;
    if (answer.type === GONE) return this.#onGone();
    const pending = this.#pending.get(answer.id);
    if (!pending) return;
    this.#pending.delete(answer.id);
    try {
      if (answer.name === "throw") pending.reject(readThrown(answer.value));
      else pending.resolve(this.#values.read(answer));
    } catch (error) {
      pending.reject(error);
    }
    this.#rest();
  };

  readonly #onGone = (): void => {
    const error = new BusError("disconnected", "The owner of this live() value has gone away.");
    this.#ended ??= error;
    for (const pending of this.#pending.values()) pending.reject(error);
    this.#pending.clear();
    this.#rest();
  };

  #rest(): void {
    if (this.#pending.size > 0) return;
    keepRunning(this.#port, false);
    if (!this.#ended) return;
    this.#port.removeEventListener("message", this.#onMessage);
    this.#port.removeEventListener("close", this.#onGone);
    this.#port.close();
  }
}
