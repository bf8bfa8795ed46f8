// This bus's own listeners.
import { BusError } from "../errors.js";
import type { Peer } from "../message/context.js";
import type { Payload } from "../message/codec/payload.js";
import type { AnyClass, AnyMessage } from "../message/types.js";
import { attempt } from "./callbacks.js";
import type { Core } from "./core.js";
import { inRequest } from "./faults.js";
import { Groups } from "./groups.js";
import { targetOf } from "./peers.js";
import type { Listener } from "./types.js";

/** A guarded peer can invent senders, so a listener remembers only so many. */
const MAX_PUBLISHERS = 1000;

export interface Subscription {
  type: AnyClass;
  listener: Listener<AnyMessage>;
  active: boolean;
  /** The serial of the last retained event from each publisher, which sends it again for every new listener. */
  seen?: Map<string, number>;
}

function isNewTo(subscription: Subscription, sender: Peer, serial: number): boolean {
  const seen = (subscription.seen ??= new Map<string, number>());
  const id = targetOf(sender)!.id!;
  if (serial <= (seen.get(id) ?? 0)) return false;
  seen.delete(id);
  if (seen.set(id, serial).size > MAX_PUBLISHERS) seen.delete(seen.keys().next().value!);
  return true;
}

export class Listeners extends Groups<string, Subscription> {
  /** `serial` is 0 unless the event is retained. */
  call(core: Core, name: string, payload: Payload, sender: Peer, serial: number): void {
    let type: AnyClass | undefined;
    let message: AnyMessage | undefined;
    const subscriptions = [...this.get(name)];
    for (const subscription of subscriptions) {
      if (core.closed || !subscription.active || (serial && !isNewTo(subscription, sender, serial))) continue;
      if (subscription.type !== type) {
        type = subscription.type;
        message = undefined;
        try {
          message = payload.open(
            type,
            subscriptions.some((other) => other.type !== type),
          );
        } catch (error) {
          refuse(core, name, payload, sender, error);
        }
      }
      if (message) attempt(core.report, () => subscription.listener(message!, { sender }));
    }
  }
}

/** An event has no caller, so its refusal goes to observers and to `onError`. */
export function refuse(core: Core, name: string, payload: Payload | undefined, sender: Peer, error: unknown): void {
  if (!(error instanceof BusError)) throw error;
  const explained = inRequest(error, `The event ${name} from "${sender.name}"`, undefined);
  core.observe("in", "error", { name }, targetOf(sender.link)?.link, payload, explained);
  core.report(explained);
}
