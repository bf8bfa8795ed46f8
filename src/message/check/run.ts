// What compiled checks have in common.
import type { Node } from "../schema/node.js";
import type { Parsed, RawIssue } from "../schema/zod.js";
import { newList } from "../shape/new-object.js";
import { Refusal, shared } from "./shared.js";

export { Refusal };

/** What an instance holds: a codec's decoded side, and instances of nested classes. */
export const HELD = 0;
/** What travels: a codec's encoded side, and the bare fields of nested classes. */
export const WIRE = 1;
/** What a `oneWay()` is given. It is as on the wire, and may go through transforms. */
export const INPUT = 2;

/** The form of the values that a check is compiled for. */
export type Side = typeof HELD | typeof WIRE | typeof INPUT;

/** Gives what zod's `parse` would, or a `Refusal`. It never changes `value`. */
export type Check = (value: unknown, run: Run) => unknown;

export type Compile = (node: Node, side: Side) => Check;

export function resultOf(parsed: Parsed): unknown {
  return parsed.issues.length > 0 ? new Refusal(parsed) : parsed.value;
}

export function refuse(input: unknown, issue: Partial<RawIssue>): Refusal {
  return new Refusal({ value: input, issues: [{ code: "custom", input, ...issue } as RawIssue] });
}

/** What a `oneWay()` made of an input. */
export interface Conversion {
  readonly node: Node;
  readonly input: unknown;
  readonly output: unknown;
}

/** Finds the conversion in which `node` gave `output`. */
export type FindConversion = (node: Node, output: unknown) => Conversion | undefined;

/** The state of checking one message. */
export class Run {
  /** A peer chose the value, so the work of refusing it must be bounded. */
  incoming: boolean;
  /** Nobody else holds the value, so the result may keep its objects where a copy would be no different. */
  inPlace: boolean;
  /** A container may stop at its first value of a wrong type. */
  stopsEarly = false;
  /** The value is being tried against one of several schemas, so its parts may be met again. */
  branching = false;
  /** Only the verdict is wanted, so the check must leave no trace on the value. */
  asking = false;
  /** How many intersections the check is inside. */
  intersections = 0;
  /** What unions and intersections made of the objects that they met while branching. */
  results: Map<Check, Map<object, [result: unknown, conversions: Conversion[]]>> | undefined;
  readonly conversions: Conversion[] = [];
  /** Set while the value is one that a message already holds, so that no `oneWay()` runs on its own output. */
  converted: FindConversion | undefined;
  /** A list for each depth of objects. One for each object would double the garbage, and spread the results out. */
  #lists: unknown[][] | undefined;
  #depth = 0;
  #refusalsBefore = shared.refusals;

  constructor(incoming: boolean, inPlace: boolean) {
    this.incoming = incoming;
    this.inPlace = inPlace;
  }

  /** `instanceof` walks the prototypes of each result, which is needless until something has been refused. */
  refuses(result: unknown): result is Refusal {
    return shared.refusals !== this.#refusalsBefore && result instanceof Refusal;
  }

  /** Lends a list with at least `count` places, until `giveBack`. It may have old values in it. */
  borrow(count: number): unknown[] {
    const at = this.#depth++ - 1;
    if (at < 0) return newList(count);
    const lists = (this.#lists ??= []);
    return at < lists.length && lists[at]!.length >= count ? lists[at]! : (lists[at] = newList(count));
  }

  giveBack(): void {
    this.#depth--;
  }

  /** Makes it as new, unless it has noted something that a result may need. */
  renew(): boolean {
    this.#lists = undefined;
    this.#refusalsBefore = shared.refusals;
    this.#depth = this.intersections = 0;
    this.stopsEarly = this.branching = false;
    return this.conversions.length === 0 && this.results === undefined && this.converted === undefined;
  }
}
