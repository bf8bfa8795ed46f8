const NONE: readonly never[] = [];

/** Sets by key, where an empty set takes no room. */
export class Groups<K, V> {
  readonly #sets = new Map<K, Set<V>>();

  get(key: K): Iterable<V> {
    return this.#sets.get(key) ?? NONE;
  }

  has(key: K): boolean {
    return this.#sets.has(key);
  }

  /** Adds the value to the key's set, or takes it out. */
  put(key: K, value: V, present: boolean): void {
    const set = this.#sets.get(key);
    if (present) this.#sets.set(key, (set ?? new Set<V>()).add(value));
    else if (set?.delete(value) && set.size === 0) this.#sets.delete(key);
  }
}
