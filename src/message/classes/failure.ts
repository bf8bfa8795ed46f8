import type { KeysOf, MessageClass, Refuse, ReservedName, ShapeOf } from "../types.js";
import type { Fields } from "../values.js";
import { makeClass, RESERVED } from "./message.js";

/**
 * Makes an `Error` subclass that is also a message. List it in a contract's `throws`: a handler then throws it, and
 * the caller catches it by `instanceof`. A field named `message` is the error's message.
 */
export function Failure<Name extends string, Declared extends object = {}>(
  name: Name,
  fields?: Declared &
    Refuse<KeysOf<Declared> & (ReservedName | "name" | "stack" | "cause"), "this field name is reserved">,
): MessageClass<Name, ShapeOf<Declared>, {}, Error> {
  class Base extends Error {
    constructor({ message }: Fields) {
      // Passed on so that it heads the stack trace, then removed so that it is defined in its turn like any field.
      super(typeof message === "string" ? message : undefined);
      delete (this as Partial<Error>).message;
    }
  }
  Object.defineProperty(Base.prototype, "name", { value: name, writable: true, configurable: true });
  const made = makeClass(Base, [...RESERVED, "name", "stack", "cause"], name, fields);
  return made as unknown as MessageClass<Name, ShapeOf<Declared>, {}, Error>;
}
