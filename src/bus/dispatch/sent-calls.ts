const FEWEST_SLOTS = 16;

/**
 * The calls that were sent on one session, by their ids there. Only that peer can answer them. Each has the slot that
 * the low bits of its id name, which in a flood is faster and smaller than a Map; an id whose slot is taken is skipped.
 */
export class SentCalls<C extends { sentAs: number }> {
  size = 0;
  #slots = Array<C | undefined>(FEWEST_SLOTS);
  #lastId = 0;

  /** Gives the call its id. */
  add(call: C): void {
    if (++this.size * 2 > this.#slots.length) this.#grow();
    while (this.#slots[this.#slotOf(++this.#lastId)]);
    this.#slots[this.#slotOf((call.sentAs = this.#lastId))] = call;
  }

  get(id: unknown): C | undefined {
    const call = typeof id === "number" ? this.#slots[this.#slotOf(id)] : undefined;
    return call?.sentAs === id ? call : undefined;
  }

  delete(call: C): void {
    this.#slots[this.#slotOf(call.sentAs)] = undefined;
    if (--this.size === 0 && this.#slots.length > FEWEST_SLOTS) this.#slots = Array<C | undefined>(FEWEST_SLOTS);
  }

  /** In the order that they were sent. */
  list(): C[] {
    return this.#slots.filter((call) => !!call).sort((a, b) => a.sentAs - b.sentAs);
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = Array<C | undefined>(old.length * 2);
    for (let at = 0; at < old.length; at++) {
      const call = old[at];
      if (call) this.#slots[this.#slotOf(call.sentAs)] = call;
    }
  }

  #slotOf(id: number): number {
    return id & (this.#slots.length - 1);
  }
}
