// No public name shows how much a bus remembers, so tests of bounds look inside.
import type { Bus } from "postbus";
import { Switchboard } from "../../src/bus/switchboard.js";

/** Finds the bus's core by catching it as the receiver of a call. */
export function coreOf(bus: Bus): Switchboard {
  const { connect } = Switchboard.prototype;
  Switchboard.prototype.connect = function () {
    return this as never;
  };
  try {
    return bus.connect(undefined as never) as never;
  } finally {
    Switchboard.prototype.connect = connect;
  }
}

/** The calls and events that a bus has not finished with. */
export function unfinished(bus: Bus): number {
  const { sent, waiting, ownCalls, links } = coreOf(bus);
  let count = waiting.size + ownCalls.size;
  for (const calls of sent.values()) count += calls.size;
  for (const { serving, held } of links) count += serving + held;
  return count;
}
