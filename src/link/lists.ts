import { definitionOf } from "../message/definition.js";
import type { AnyClass } from "../message/types.js";
import { ANY_CLASS } from "../wire/packets.js";
import type { Driver } from "../wire/transport.js";

/** What may cross a guarded link. A missing list is empty, and answers need no entry. */
export type Allow =
  | "all"
  | {
      /** What the peer may send. */
      incoming?: readonly AnyClass[];
      /** What the peer may handle or hear. */
      outgoing?: readonly AnyClass[];
    };

/** The classes that may pass one way, by name. `undefined` lets all pass. */
export type List = ReadonlyMap<string, AnyClass> | undefined;

function listOf(classes: readonly AnyClass[] = []): List {
  if (!Array.isArray(classes)) throw new TypeError("allow.incoming and allow.outgoing are arrays of message classes.");
  return new Map(classes.map((type: AnyClass) => [definitionOf(type).name, type]));
}

export function readLists(allow: Allow | undefined, driver: Driver): [incoming: List, outgoing: List] {
  if (allow === undefined ? !driver.guarded : allow === "all" && !driver.text) return [undefined, undefined];
  if (typeof allow !== "object" || !allow || Object.keys(allow).some((key) => !/^(incoming|outgoing)$/.test(key))) {
    throw new TypeError(
      `The link to ${driver.label} must list the classes that may cross it: ` +
        "connect(transport, { allow: { incoming: [...], outgoing: [...] } })" +
        (driver.text ? ". A text link needs them to read JSON." : ', or { allow: "all" } for a peer that you trust.'),
    );
  }
  return [listOf(allow.incoming), listOf(allow.outgoing)];
}

export function allows(list: List, name: string): boolean {
  return !list || list.has(name);
}

/** Those of `names` that a list lets pass. */
export function permitted(list: List, names: Iterable<string>): string[] {
  const all = [...names];
  if (!list) return all;
  return all.includes(ANY_CLASS) ? [...list.keys()] : all.filter((name) => list.has(name));
}
