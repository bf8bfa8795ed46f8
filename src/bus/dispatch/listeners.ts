// This bus's own listeners.
import type { Payload } from "../../message/codec/payload.js";
import type { Peer } from "../../message/context.js";
import { definitionOf } from "../../message/definition.js";
import type { AnyClass, AnyMessage } from "../../message/types.js";
import { targetOf } from "../common/addresses.js";
import { attempt, checkFunction } from "../common/callbacks.js";
import { nameOfClass, type Dispatching, type Subscription } from "./state.js";

/** A guarded peer can invent senders, so a listener remembers only so many. */
const MAX_PUBLISHERS = 1000;

function isNewTo(subscription: Subscription, sender: Peer, serial: number): boolean {
  const seen = (subscription.seen ??= new Map<string, number>());
  const id = targetOf(sender)!.id!;
  if (serial <= (seen.get(id) ?? 0)) return false;
  seen.delete(id);
  if (seen.set(id, serial).size > MAX_PUBLISHERS) seen.delete(seen.keys().next().value!);
  return true;
}

export function on(bus: Dispatching, type: AnyClass, listener: Subscription["listener"]): () => void {
  const name = nameOfClass(type);
  checkFunction(listener, "A listener");
  const subscription: Subscription = { type, listener, active: true };
  bus.listeners.put(name, subscription, true);
  bus.router.advertise("hears", name, true, definitionOf(type).retain);
  return () => {
    subscription.active = false;
    bus.listeners.put(name, subscription, false);
    if (!bus.listeners.has(name)) bus.router.advertise("hears", name, false);
  };
}

export function callListeners(bus: Dispatching, name: string, payload: Payload, sender: Peer, serial: number): void {
  let type: AnyClass | undefined;
  let message: AnyMessage | undefined;
  const subscriptions = [...bus.listeners.get(name)];
  for (const subscription of subscriptions) {
    if (bus.closed || !subscription.active || (serial && !isNewTo(subscription, sender, serial))) continue;
    if (subscription.type !== type) {
      type = subscription.type;
      message = undefined;
      try {
        message = payload.open(
          type,
          subscriptions.some((other) => other.type !== type),
        );
      } catch (error) {
        bus.refuse(name, payload, sender, error);
      }
    }
    if (message) attempt(bus.report, () => subscription.listener(message!, { sender }));
  }
}
