// One program may have two copies of postbus, such as its two builds. A class or a `oneWay()` of one copy brings that
// copy's code into the other's checks, so the two must know each other's refusals and checked fields.
import type { Parsed } from "../schema/zod.js";

/** zod's verdict on a value that does not fit. */
export interface Refusal {
  readonly parsed: Parsed;
}

interface Shared {
  readonly Refusal: new (parsed: Parsed) => Refusal;
  /** How many have been made. */
  refusals: number;
  /** What the constructor that is running need not check again: see instances.ts. */
  underWay: unknown;
}

function share(): Shared {
  const key = Symbol.for("postbus.checks");
  const found: Shared = (Reflect.get(globalThis, key) as Shared | undefined) ?? {
    Refusal: class Refusal {
      readonly parsed: Parsed;

      constructor(parsed: Parsed) {
        this.parsed = parsed;
        found.refusals++;
      }
    },
    refusals: 0,
    underWay: undefined,
  };
  // In a frozen scope this fails quietly, and each copy has its own.
  Reflect.defineProperty(globalThis, key, { value: found });
  return found;
}

export const shared: Shared = /* @__PURE__ */ share();

export const Refusal: Shared["Refusal"] = /* @__PURE__ */ (() => shared.Refusal)();
