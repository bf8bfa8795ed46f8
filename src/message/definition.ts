import { nodeOf, type Node } from "./schema/node.js";
import { refuseDeclared, refuseUnsupported, unreadShapeOf } from "./schema/unsupported.js";
import { isSchema, schemaFor, type Schema } from "./schema/zod.js";
import type { AnyClass, AnyMessage, Contract } from "./types.js";
import { isObject, kindOf } from "./values.js";

/** The classes that a contract lists under one key, and the definition of each. */
export interface Listed {
  readonly classes: readonly AnyClass[];
  readonly definitions: readonly Definition[];
  /** A schema was given in their place. The one class then holds the bare answer as its `value`. */
  readonly plain: boolean;
}

/** What a class was declared with. Its subclasses share it. */
export interface Definition {
  readonly name: string;
  readonly streams: boolean;
  readonly retain: boolean;
  /** The classes of the reply, or of the stream's items. */
  readonly answers: () => Listed;
  readonly failures: () => Listed;
  /** The schema of its fields: an object, or a `oneWay()`. Asking for it counts as the class's first use. */
  readonly root: () => Node;
  /** It takes keys that it does not declare. */
  readonly loose: boolean;
  /** What `check/` has compiled from the root, where it takes no look-up to find. */
  checks: unknown;
}

/** The key of a class's definition. It is not on the instance, where a reactive Proxy would wrap what it finds. */
export const DEFINITION: unique symbol = /* @__PURE__ */ Symbol.for("postbus.definition");

function lookUp(type: unknown): Definition | undefined {
  return (type as { [DEFINITION]?: Definition } | undefined)?.[DEFINITION];
}

/** The definition of a value, if it is a message. */
export function definitionIn(value: unknown): Definition | undefined {
  return isObject(value) ? lookUp(value.constructor) : undefined;
}

export function isMessage(value: unknown): value is AnyMessage {
  return !!definitionIn(value);
}

export function classFor(name: string | undefined, classes: readonly AnyClass[]): AnyClass | undefined {
  for (let at = 0; at < classes.length; at++) if (classes[at]!.messageName === name) return classes[at];
  return undefined;
}

/** The place of the class with this name, or -1. */
export function placeIn({ definitions }: Listed, name: string | undefined): number {
  let at = definitions.length - 1;
  while (at >= 0 && definitions[at]!.name !== name) at--;
  return at;
}

/** Which of `classes` made `value`, or -1. An instance of a subclass does not count: it would come back as its base. */
export function indexOfClass(classes: readonly { prototype: unknown }[], value: unknown): number {
  return isObject(value) ? classes.findIndex((type) => Object.getPrototypeOf(value) === type.prototype) : -1;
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

/** Checks a list of classes, which an envelope must be able to tell apart by name. */
export function classList(owner: string, listed: unknown): AnyClass[] {
  const classes = [...new Set([listed].flat())] as AnyClass[];
  if (!classes.every(lookUp) || new Set(classes.map((type) => type.messageName)).size < classes.length) {
    throw new TypeError(`${owner} takes message classes with distinct names. For one declared later, use a function.`);
  }
  return classes;
}

export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** Makes the class that carries a bare answer. */
export type MakeBox = (name: string, fields: { value: Schema }) => AnyClass;

function listedIn(
  name: string,
  contract: Contract,
  key: "reply" | "stream" | "throws",
  makeBox?: MakeBox,
): () => Listed {
  // A key that is there but undefined is a class from a circular import, and must not pass for "no reply".
  const listed: unknown = key in contract ? contract[key] : [];
  const later = typeof listed === "function" && !lookUp(listed);
  const resolve = once(() => {
    const value = later ? (listed as () => unknown)() : listed;
    const box = isSchema(value) && makeBox?.(`${name}.${key === "stream" ? "item" : key}`, { value });
    const classes = classList(`${name}'s ${key}`, box || value);
    return { classes, definitions: classes.map(definitionOf), plain: !!box };
  });
  if (!later) resolve();
  return resolve;
}

function checkFields(name: string, root: Node, reserved: readonly string[]): void {
  const shape = unreadShapeOf(root);
  const properties = Object.entries(Object.getOwnPropertyDescriptors(shape));
  if (!/^(object|oneWay)$/.test(root.type) || properties.some(([, each]) => "value" in each && !isSchema(each.value))) {
    throw new TypeError(
      `${name}: fields must be a z.object(), or an object of zod schemas. ` +
        "Nest a class with .schema(), and wrap another library's schema in oneWay().",
    );
  }
  // In a literal, `__proto__: schema` makes no key: it sets the prototype.
  const taken = isSchema(shape) ? "__proto__" : properties.find(([key]) => reserved.includes(key))?.[0];
  if (taken) throw new TypeError(`${name}: the field name "${taken}" is reserved. Rename the field.`);
}

export function define(
  name: string,
  fields: object,
  contract: Contract,
  reserved: readonly string[],
  makeBox: MakeBox,
): Definition {
  if (typeof name !== "string" || ["", "*", "__proto__"].includes(name)) {
    throw new TypeError('A message needs a name other than "", "*" and "__proto__", as in Message("SignIn", fields).');
  }
  const root = nodeOf(schemaFor(fields));
  refuseDeclared(name, root);
  checkFields(name, root, reserved);
  const streams = "stream" in contract;
  if (Object.keys(contract).some((key) => ![streams ? "stream" : "reply", "throws", "retain"].includes(key))) {
    throw new TypeError(`${name}: a contract takes reply or stream (not both), throws and retain.`);
  }

  return {
    name,
    streams,
    retain: !!contract.retain,
    answers: listedIn(name, contract, streams ? "stream" : "reply", makeBox),
    failures: listedIn(name, contract, "throws"),
    root: once(() => {
      refuseUnsupported(name, root);
      checkFields(name, root, reserved);
      return root;
    }),
    loose: root.type === "oneWay" || (!!root.rest && root.rest.type !== "never"),
    checks: undefined,
  };
}
