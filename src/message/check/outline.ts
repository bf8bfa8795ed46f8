// What can be told about a schema's values at a glance: their types, and the constants that they may be.
import { perNode, type Node } from "../schema/node.js";
import { findCodec } from "../schema/search.js";
import { HELD, WIRE, type Side } from "./run.js";

// A set of types is a number, with one bit for each.
export const STRING = 1;
/** A finite one. */
export const NUMBER = 2;
const BOOLEAN = 4;
export const NULL = 8;
export const UNDEFINED = 16;
export const ARRAY = 32;
export const OBJECT = 64;
const OTHER = 128;
const ALL = 255;

export function typeOf(value: unknown): number {
  if (typeof value === "string") return STRING;
  if (typeof value === "number") return value - value === 0 ? NUMBER : OTHER;
  if (typeof value === "object") return value === null ? NULL : Array.isArray(value) ? ARRAY : OBJECT;
  return typeof value === "boolean" ? BOOLEAN : value === undefined ? UNDEFINED : OTHER;
}

/** The schemas that accept every value of these types, and no other. */
const WHOLE_TYPES: Record<string, number | undefined> = {
  string: STRING,
  number: NUMBER,
  boolean: BOOLEAN,
  null: NULL,
  undefined: UNDEFINED,
  unknown: ALL,
  any: ALL,
};

/** The wrappers, with the types that each accepts without asking the schema inside it. */
const WRAPPERS: Record<string, number | undefined> = {
  optional: UNDEFINED,
  exactOptional: UNDEFINED,
  default: UNDEFINED,
  prefault: UNDEFINED,
  nullable: NULL,
  nonoptional: 0,
  readonly: 0,
  lazy: 0,
};

/** Whether an instance holds what comes out of a pipe, and so gives its constructor that. */
export function holdsOutput(node: Node): boolean {
  return node.type === "codec" || (node.type === "pipe" && !!findCodec(node.parts[1]!)?.length);
}

/** Whether the wire form of a schema has a default. */
export function hasDefault(node: Node): boolean {
  if (node.type === "default" || node.type === "prefault") return true;
  if (node.type === "union") return node.parts.some(hasDefault);
  const inner = node.type !== "class" && deciderOf(node, WIRE);
  return !!inner && hasDefault(inner);
}

/** The schema inside `node` that must accept a value, other than `null` or `undefined`, for `node` to. */
function deciderOf(node: Node, side: Side): Node | undefined {
  const { type } = node;
  if (node.foreign) return undefined;
  if (type === "pipe" || type === "codec") return node.parts[side === HELD && holdsOutput(node) ? 1 : 0];
  if (type === "class" || type === "oneWay") return side !== HELD && !node.parts[1] ? node.parts[0] : undefined;
  return WRAPPERS[type] === undefined ? undefined : node.parts[0];
}

/** The schema at the heart of `node`, inside all wrappers. */
export function coreOf(node: Node, side: Side): Node {
  const inner = deciderOf(node, side);
  return inner ? coreOf(inner, side) : node;
}

/** The types of which `node` may accept a value. */
export const possibleTypes: (node: Node, side: Side) => number = /* @__PURE__ */ perNode((node, side: Side) => {
  const { type } = node;
  const inner = deciderOf(node, side);
  if (inner) {
    const fills = side === HELD && holdsOutput(node) && hasDefault(node);
    return possibleTypes(inner, side) | (WRAPPERS[type] ?? (fills ? UNDEFINED : 0));
  }
  if (node.foreign || node.coerces) return ALL;
  if (type === "union") return node.parts.reduce((types, option) => types | possibleTypes(option, side), 0);
  if (type === "literal" || type === "enum") return [...node.values!].reduce<number>((all, v) => all | typeOf(v), 0);
  if (type === "array" || type === "tuple") return ARRAY;
  return WHOLE_TYPES[type] ?? (/^(object|record|map|set|date|class)$/.test(type) ? OBJECT : ALL);
});

/** The types of which `node` accepts every value just as it is, so that nothing need be called. */
export function certainTypes(node: Node, side: Side): number {
  const { type } = node;
  if (node.foreign || node.coerces || node.checks.length > 0) return 0;
  if (type === "union") {
    let certain = 0;
    let claimed = 0;
    for (const option of node.discriminator ? [] : node.parts) {
      certain |= certainTypes(option, side) & ~claimed;
      claimed |= possibleTypes(option, side);
    }
    return certain;
  }
  if (!/^(optional|exactOptional|nullable|default)$/.test(type)) return WHOLE_TYPES[type] ?? 0;
  const inner = node.parts[0]!;
  const certain = certainTypes(inner, side);
  if (type === "optional") return possibleTypes(inner, side) & UNDEFINED ? certain : certain | UNDEFINED;
  return type === "nullable" ? certain | NULL : type === "default" ? certain & ~UNDEFINED : certain;
}

/** The values that `node` may accept, beside `null` and `undefined`, if they are few. With `key`, those of that field. */
export function constantsOf(node: Node, side: Side, key?: string): unknown[] | undefined {
  const core = coreOf(node, side);
  if (core.foreign) return undefined;
  if (core.type === "union") {
    const lists = core.parts.map((option) => constantsOf(option, side, key));
    return lists.every(Boolean) ? lists.flat() : undefined;
  }
  if (key === undefined) return core.type === "literal" || core.type === "enum" ? [...core.values!] : undefined;
  const field = core.keys && core.parts[core.keys.indexOf(key)];
  return field && constantsOf(field, side);
}
