// Adding a handler, and taking it away.
import type { Context } from "../../message/context.js";
import { definitionOf } from "../../message/definition.js";
import type { AnyClass, AnyMessage } from "../../message/types.js";
import { checkFunction } from "../common/callbacks.js";
import type { Registration } from "./handler-run.js";
import { nameOfClass, type Dispatching } from "./state.js";

interface Responder {
  respond?(context: Context): unknown;
}

function respond(message: AnyMessage, context: Context): unknown {
  return (message as Responder).respond!(context);
}

export function handle(bus: Dispatching, type: AnyClass, handler?: Registration["handler"]): () => void {
  const name = nameOfClass(type);
  if (bus.handlers.has(name)) {
    throw new TypeError(`"${bus.name}" already handles ${name}. Call the undo that the first bus.handle() returned.`);
  }
  if (handler === undefined && !(type.prototype as Responder).respond) {
    throw new TypeError(`${name} has no respond() method. Pass a handler: bus.handle(${name}, (message) => ...).`);
  }
  const registration = { type, definition: definitionOf(type), handler: handler ?? respond };
  checkFunction(registration.handler, "A handler");
  bus.handlers.set(name, registration);
  bus.router.advertise("handles", name, true);
  return () => {
    if (bus.handlers.get(name) !== registration) return;
    bus.handlers.delete(name);
    bus.router.advertise("handles", name, false);
  };
}
