// What the parts of dispatch share.
import { definitionOf } from "../../message/definition.js";
import type { AnyClass, AnyMessage } from "../../message/types.js";
import type { Callbacks } from "../common/callbacks.js";
import type { Groups } from "../common/groups.js";
import type { Abortable, LocalBus, Router } from "../halves.js";
import type { Listener, Middleware } from "../types.js";
import type { Registration } from "./handler-run.js";

export interface Subscription {
  type: AnyClass;
  listener: Listener<AnyMessage>;
  active: boolean;
  /** The serial of the last retained event from each publisher, which sends it again for every new listener. */
  seen?: Map<string, number>;
}

export interface Dispatching extends LocalBus {
  readonly router: Router;
  readonly handlers: Map<string, Registration>;
  readonly listeners: Groups<string, Subscription>;
  readonly middleware: Callbacks<Middleware>;
  /** The calls that this bus made and is itself answering: no link's closing would end them. */
  readonly ownCalls: Set<Abortable>;
  lastCallId: number;
}

export function nameOfClass(type: AnyClass): string {
  const { name } = definitionOf(type);
  if (typeof type !== "function") throw new TypeError(`Pass the class ${name} itself, not an instance of it.`);
  return name;
}
