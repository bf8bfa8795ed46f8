// A generated schema is a recipe, so that the same one can be built for either release, or for zod alone.
import type * as Postbus from "postbus";
import * as classic from "zod";
import * as mini from "zod/mini";

export const flavours = { classic, mini };
export type Flavour = keyof typeof flavours;

/** Whether the installed zod has this function. The oldest that is supported lacks some. */
export const zodHas = (name: string) => name in classic && name in mini;

/** The constructor takes values as they are held; a receiver takes them as they are on the wire. */
export type Side = "held" | "wire";

export interface Kind {
  /** The schema, much as its author would write it. */
  text: string;
  schema(kit: Kit): any;
  /** A value that is likely to be valid. */
  value(draw: Draw): any;
}

/** What a schema is built with. */
export class Kit {
  /** How often each sort of the app's functions has run. */
  calls: Record<string, number> = {};
  readonly z: any;
  readonly #classes = new Map<Kind, any>();

  /** With `plain`, schemas use zod alone, and stand for one side of those of `plain.of`. */
  constructor(
    readonly postbus: typeof Postbus,
    readonly flavour: Flavour,
    readonly plain?: { side: Side; of: Kit },
  ) {
    this.z = flavours[flavour];
  }

  counted(sort: string, run: (...given: any[]) => unknown) {
    return (...given: unknown[]) => {
      this.calls[sort] = (this.calls[sort] ?? 0) + 1;
      return run(...given);
    };
  }

  /** Makes a value without counting the checks of the instances in it. */
  uncounted<T>(make: () => T): T {
    const { calls } = this;
    this.calls = {};
    try {
      return make();
    } finally {
      this.calls = calls;
    }
  }

  classOf(name: string, fields: Kind): any {
    if (this.plain) return this.plain.of.classOf(name, fields);
    if (!this.#classes.has(fields)) this.#classes.set(fields, this.postbus.Message(name, fields.schema(this)));
    return this.#classes.get(fields);
  }
}

const WRONG = [
  ...[undefined, null, true, 0, -0, -1, 1.5, 2 ** 53, NaN, Infinity, 5n, "", " ", "7", "a", "x".repeat(40)].map(
    (value) => () => value,
  ),
  () => [],
  () => [1, "a"],
  () => ({}),
  () => ({ a: 1, type: "other" }),
  () => new Date(0),
  () => new Date(NaN),
  () => new Map([["a", 1]]),
  () => new Set([1]),
];

export const isPlain = (value: any) => !!value && Object.getPrototypeOf(value) === Object.prototype;

export interface Drawing {
  seed: number;
  /** The chance that each part of the value is made wrong. */
  spoil?: number;
  /** The length of the first collection, for the paths that only long ones take. */
  long?: number;
}

/** The choices behind one value. The same seed makes the same value with any kit. */
export class Draw {
  #state: number;
  #spoil: number;
  #long: number;
  #depth = 0;

  constructor(
    readonly kit: Kit,
    readonly side: Side,
    { seed, spoil = 0, long = 0 }: Drawing,
  ) {
    this.#state = seed;
    this.#spoil = spoil;
    this.#long = long;
  }

  below(limit: number): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    const mixed = Math.imul(this.#state ^ (this.#state >>> 15), 0x2c1b3c6d) >>> 0;
    return Math.floor((mixed / 2 ** 32) * limit);
  }

  chance(share: number): boolean {
    return this.below(1e6) < share * 1e6;
  }

  pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)]!;
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]!);
  }

  /** Recursion must end here. */
  get deep(): boolean {
    return this.#depth > 6;
  }

  several<T>(make: (index: number) => T, least = 0, most = 3): T[] {
    const length = this.#long || (this.deep ? least : least + this.below(most - least + 1));
    if (this.#long) this.#spoil /= this.#long / 4;
    this.#long = 0;
    return Array.from({ length }, (_, index) => make(index));
  }

  of(kind: Kind): any {
    this.#depth++;
    const value = kind.value(this);
    this.#depth--;
    if (!this.chance(this.#spoil)) return value;
    return (Array.isArray(value) || isPlain(value)) && this.chance(0.7) ? this.#damaged(value) : this.pick(WRONG)();
  }

  /** The fields of a message, which stay an object however wrong they are. */
  fields(kind: Kind): any {
    const value = kind.value(this);
    return this.chance(this.#spoil) ? this.#damaged(value) : value;
  }

  #damaged(value: any): any {
    const key = this.pick(Object.keys(value));
    const isList = Array.isArray(value);
    const way = key === undefined ? "extra" : this.pick(["extra", "missing", "undefined", "short"]);
    if (way === "extra") value[isList ? value.length : this.pick(["extra", "7"])] = this.pick(WRONG)();
    else if (way === "undefined") value[key] = undefined;
    else if (way === "short" && isList) value.pop();
    else delete value[key];
    return value;
  }
}
