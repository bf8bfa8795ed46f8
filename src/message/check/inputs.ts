// What an instance remembers of the inputs of its `oneWay()` schemas.
import type { Checked } from "./instances.js";
import type { FindConversion } from "./run.js";

/** Its value is a function, which a reactive Proxy around the instance hands over as it is. */
export const INPUTS: unique symbol = /* @__PURE__ */ Symbol.for("postbus.inputs");

export interface Inputs extends Checked {
  /** The instance without any Proxy, in which outputs are the very objects that were made. */
  readonly instance: object;
  /** Equal outputs are given their inputs in turn. */
  readonly find: FindConversion;
}

export function inputsOf(message: object): Inputs | undefined {
  return (message as { [INPUTS]?: () => Inputs })[INPUTS]?.();
}
