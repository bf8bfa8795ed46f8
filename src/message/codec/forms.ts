// A node, reduced to what encoding and JSON need: which type a value has on the wire, and which types are inside it.
import { accepts, oneWayAt } from "../check/compile.js";
import { INPUT, WIRE } from "../check/run.js";
import { perNode, type Node } from "../schema/node.js";

type WireSide = typeof WIRE | typeof INPUT;

export interface Form {
  /** The node's type, or for a `z.instanceof()` the class's name in lower case. */
  readonly kind: string;
  readonly node?: Node;
  /** `INPUT` inside a `oneWay()`. */
  readonly side: WireSide;
  /** The wrappers around it, such as `"optional"`. */
  readonly wrappers: readonly string[];
  /** What stands for it on the wire: a union's options, a codec's encoded side, each class's fields. */
  readonly options?: () => Forms[];
}

/** An intersection gives a value several forms, and a field that is not declared has none. */
export type Forms = readonly Form[];

const ALIASES: Record<string, string | undefined> = {
  any: "unknown",
  record: "object",
  template_literal: "string",
  transform: "custom",
  tuple: "array",
  void: "undefined",
  xor: "union",
};

/** The forms of whatever is inside a value that its schema does not look into. */
export const UNDESCRIBED: Forms = [{ kind: "custom", side: WIRE, wrappers: [] }];

function kindFor(node: Node, side: WireSide): string {
  const { type, instances } = node;
  if (side === INPUT && node.coerces) return "custom";
  if (type === "literal" && [...node.values!].some((value) => typeof value === "bigint")) return "bigint";
  return instances && instances !== Object ? instances.name.toLowerCase() : (ALIASES[type] ?? type);
}

function ordinaryForms(node: Node, side: WireSide): Forms {
  const { type } = node;
  const inside = (part: Node): Forms => formsOf(part, side);
  if (type === "intersection") return node.parts.flatMap(inside);
  const kind = kindFor(node, side);
  const piped = type === "pipe" || type === "codec";
  if (kind === "union" || type === "class" || (piped && side === WIRE)) {
    const options = (): Forms[] => node.parts.slice(0, piped ? 1 : undefined).map(inside);
    return [{ kind, node, side, wrappers: [], options }];
  }
  if (node.keys || node.rest || type === "tuple" || node.parts.length === 0)
    return [{ kind, node, side, wrappers: [] }];
  return inside(node.parts[0]!).map((form) => ({ ...form, wrappers: [...form.wrappers, type] }));
}

/** The forms of a node, as if it had no `transfer()` around it. */
function unmovedForms(node: Node, side: WireSide): Forms {
  if (side === INPUT || !oneWayAt(node)) return ordinaryForms(node, side);
  // What is only covered by a `oneWay()` may also hold an ordinary value.
  const options = [ordinaryForms(node, INPUT), ...(node.marks.oneWay ? [] : [ordinaryForms(node, side)])];
  return [{ kind: "oneWay", node, side, wrappers: [], options: () => options }];
}

export const formsOf: (node: Node, side: WireSide) => Forms = /* @__PURE__ */ perNode((node, side: WireSide) => {
  const forms = unmovedForms(node, side);
  return node.marks.moved ? [{ kind: "transfer", side, wrappers: [], options: () => [forms] }] : forms;
});

/** The fields of an object, or the items of a tuple, that have a schema of their own. */
export const fieldsOf: (node: Node) => Map<string | number, Node> = /* @__PURE__ */ perNode(
  ({ keys, parts, type }) => new Map(keys || type === "tuple" ? parts.map((part, at) => [keys?.[at] ?? at, part]) : []),
);

/** A Map is a list of pairs, each of which has this form. */
const pairOf = /* @__PURE__ */ perNode((node, side: WireSide): Forms => [{ kind: "array", node, side, wrappers: [] }]);

/** The forms of the field or item at `key` of a value that has `forms`. */
export function formsAt(forms: Forms, key: string | number): Forms {
  if (forms.length !== 1) return [...new Set(forms.flatMap((form) => formsAt([form], key)))];
  const { kind, node, side, options } = forms[0]!;
  if (!node || options) return UNDESCRIBED;
  const { type, rest } = node;
  if (type === "map") return kind === type ? pairOf(node, side) : formsOf(key ? rest! : node.parts[0]!, side);
  const field = fieldsOf(node).get(key);
  if (field) return formsOf(field, side);
  if (!rest) return node.keys || type === "tuple" ? [] : UNDESCRIBED;
  // zod passes over this key, so in an input it holds what nothing has checked.
  if (side === INPUT && key === "__proto__") return [];
  if (node.loose && ![key, +key].some((each) => accepts(node.parts[0]!, side, each))) return UNDESCRIBED;
  return rest.type === "never" ? [] : formsOf(rest, side);
}

/** Whether a wrapper lets `value` by without asking the schema inside it. */
export function bypasses({ wrappers }: Form, value: unknown): boolean {
  return value === undefined
    ? wrappers.includes("optional") || wrappers.includes("exactOptional")
    : value === null && wrappers.includes("nullable");
}
