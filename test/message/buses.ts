import { createBus, toPort, type AnyClass, type AnyMessage, type Bus } from "postbus";
import { onTestFinished } from "../harness/index.js";

export interface LinkKind {
  json?: boolean;
  guarded?: boolean;
}

/** Two buses on the ends of a real channel. They are still connecting. */
export function linked(classes: AnyClass[], { json, guarded = json }: LinkKind = {}): { near: Bus; far: Bus } {
  const { port1, port2 } = new MessageChannel();
  const [near, far] = [createBus({ name: "near" }), createBus({ name: "far" })];
  onTestFinished(() => (near.close(), far.close()));
  const options = guarded ? { allow: { incoming: classes, outgoing: classes } } : {};
  near.connect(toPort(port1, { json }), options);
  far.connect(toPort(port2, { json }), options);
  return { near, far };
}

/** What the handler of another bus gets. */
export async function byBus<M extends AnyMessage>(message: M, kind?: LinkKind): Promise<M> {
  const type = message.constructor as AnyClass<any>;
  const { near, far } = linked([type], kind);
  let received: M | undefined;
  far.handle(type, (each: M) => void (received = each));
  await near.request(message as AnyMessage<"bus.request()">);
  return received!;
}
