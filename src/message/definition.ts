import { $ZodObject } from "zod/v4/core";
import { flatParser, withShortCuts, type FlatParser } from "./flat.js";
import { formsOf, type Forms } from "./forms.js";
import { heldSchema } from "./held.js";
import { incomingSchema } from "./incoming.js";
import { settled } from "./rewrite.js";
import { defOf, isSchema, rawShapeOf, type Schema } from "./schema.js";
import type { AnyClass, AnyMessage, Classes, Contract } from "./types.js";
import { refuseUnsupported } from "./unsupported.js";
import { isObject, kindOf, type Fields } from "./values.js";

/** What a class was declared with. Its subclasses share it. */
export interface Definition {
  readonly name: string;
  readonly streams: boolean;
  readonly retain: boolean;
  /** The classes of the reply, or of the stream's items. */
  answers(): readonly AnyClass[];
  failures(): readonly AnyClass[];
  /** The fields as they were declared. */
  readonly schema: () => Schema;
  /** The fields as an instance holds them. */
  readonly held: () => Schema;
  /** The fields as they arrive. */
  readonly incoming: () => Schema;
  /** The short cut for both of those, if the fields are all single values. */
  readonly flat: () => FlatParser | false;
  readonly forms: () => Forms;
  /** It takes keys that it does not declare. */
  readonly loose: boolean;
}

/** The key of a class's definition. It is not on the instance, where a reactive Proxy would wrap what it finds. */
export const DEFINITION: unique symbol = /* @__PURE__ */ Symbol.for("postbus.definition");

function lookUp(type: unknown): Definition | undefined {
  return (type as { [DEFINITION]?: Definition } | undefined)?.[DEFINITION];
}

export function messageNameOf(value: unknown): string | undefined {
  return isObject(value) ? lookUp(value.constructor)?.name : undefined;
}

export function isMessage(value: unknown): value is AnyMessage {
  return !!messageNameOf(value);
}

export function classFor(name: string | undefined, classes: readonly AnyClass[]): AnyClass | undefined {
  for (let at = 0; at < classes.length; at++) if (classes[at]!.messageName === name) return classes[at];
  return undefined;
}

export function definitionOf(classOrMessage: unknown): Definition {
  const definition = lookUp(isObject(classOrMessage) ? classOrMessage.constructor : classOrMessage);
  if (definition) return definition;
  throw new TypeError(
    `Expected a class made by Message() or an instance of one, but got ${kindOf(classOrMessage)}. ` +
      "Make a message with new YourClass(fields). A spread or cloned one is plain data: construct it again.",
  );
}

export function definitionOfMessage(message: AnyMessage): Definition {
  const definition = definitionOf(message);
  if (isObject(message)) return definition;
  throw new TypeError(`Expected a message, but got the class ${definition.name}. Use new ${definition.name}(…).`);
}

/** The fields of a message, without what a subclass keeps on it. */
export function fieldsOf(message: AnyMessage): Fields {
  const { schema, loose } = definitionOf(message);
  const { shape } = defOf(schema());
  return Object.fromEntries(Object.entries(message).filter(([key]) => loose || Object.hasOwn(shape!, key)));
}

/** Checks a list of classes, which an envelope must be able to tell apart by name. */
export function classList(owner: string, listed: unknown): AnyClass[] {
  const classes = [...new Set([listed].flat())] as AnyClass[];
  if (!classes.every(lookUp) || new Set(classes.map((type) => type.messageName)).size < classes.length) {
    throw new TypeError(`${owner} takes message classes with distinct names. For one declared later, use a function.`);
  }
  return classes;
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function listedIn(name: string, contract: Contract, key: "reply" | "stream" | "throws"): () => readonly AnyClass[] {
  // A key that is there but undefined is a class from a circular import, and must not pass for "no reply".
  const listed: Classes | undefined = key in contract ? contract[key] : [];
  const later = typeof listed === "function" && !lookUp(listed);
  const resolve = once(() => classList(`${name}'s ${key}`, later ? (listed as () => unknown)() : listed));
  if (!later) resolve();
  return resolve;
}

export function define(name: string, fields: object, contract: Contract, reserved: readonly string[]): Definition {
  if (typeof name !== "string" || ["", "*", "__proto__"].includes(name)) {
    throw new TypeError('A message needs a name other than "", "*" and "__proto__", as in Message("SignIn", fields).');
  }
  const declared = Object.hasOwn(fields, "_zod")
    ? (fields as Schema)
    : new $ZodObject({ type: "object", shape: fields as {} });
  refuseUnsupported(name, declared, false);
  const def = defOf(declared);
  const properties = Object.entries(Object.getOwnPropertyDescriptors(rawShapeOf(def)));
  if (def.type !== "object" || properties.some(([, property]) => !property.get && !isSchema(property.value))) {
    throw new TypeError(
      `${name}: fields must be a z.object(), or an object of zod schemas. Nest a class with .schema().`,
    );
  }
  // In a literal, `__proto__: schema` makes no key: it sets the prototype.
  const taken = isSchema(rawShapeOf(def)) ? "__proto__" : properties.find(([key]) => reserved.includes(key))?.[0];
  if (taken) throw new TypeError(`${name}: the field name "${taken}" is reserved. Rename the field.`);
  const streams = "stream" in contract;
  if (Object.keys(contract).some((key) => ![streams ? "stream" : "reply", "throws", "retain"].includes(key))) {
    throw new TypeError(`${name}: a contract takes reply or stream (not both), throws and retain.`);
  }

  const schema = once(() => {
    refuseUnsupported(name, declared, true);
    return declared;
  });
  const forms = once(() => formsOf(schema()));
  return {
    name,
    streams,
    retain: !!contract.retain,
    answers: listedIn(name, contract, streams ? "stream" : "reply"),
    failures: listedIn(name, contract, "throws"),
    schema,
    held: once(() => settled(heldSchema(withShortCuts(schema())))),
    incoming: once(() => settled(incomingSchema(withShortCuts(schema())))),
    flat: once(() => !!forms()[0]!.flatKeys && flatParser(declared)),
    forms,
    loose: !!def.catchall && defOf(def.catchall).type !== "never",
  };
}
