// Looking for a kind of node in a schema, which may have cycles or no end.
import { perNode, type Node } from "./node.js";
import { defOf } from "./zod.js";

/** A schema is taken to have no end when this many distinct nodes that look the same lie inside one another. */
const MAX_LOOKALIKES = 6;
const MAX_DEPTH = 1000;

/** All the children of a node. What a class or a `oneWay()` holds is its own business. */
export function childrenOf(node: Node): Node[] {
  if (node.type === "class" || node.type === "oneWay") return [];
  return node.rest ? [...node.parts, node.rest] : node.parts;
}

/** A schema can go on for ever only through a `z.lazy()` or an object's getter. */
export function looksOf(node: Node): string | undefined {
  const { getter } = defOf(node.schema);
  return getter ? String(getter) + looksOf(node.parts[0]!) : node.keys?.map(String).join();
}

/**
 * The nodes from `root` down to the first that passes `test`. It is `undefined` if there is none, and empty if the
 * schema seems to have no end. `cleared` holds nodes that lead to none, and gains those that this search shows to.
 */
export function search(root: Node, test: (node: Node) => unknown, cleared?: WeakSet<Node>): Node[] | undefined {
  const seen = new Set<Node>();
  const trail: Node[] = [];
  const lookalikes = new Map<string | undefined, number>();

  function visit(node: Node): boolean {
    if (seen.has(node) || cleared?.has(node)) return false;
    seen.add(node);
    trail.push(node);
    if (test(node)) return true;
    const looks = looksOf(node);
    const count = lookalikes.get(looks) ?? 0;
    if ((looks && count === MAX_LOOKALIKES) || trail.length > MAX_DEPTH) return !(trail.length = 0);
    lookalikes.set(looks, count + 1);
    if (childrenOf(node).some(visit)) return true;
    lookalikes.set(looks, count);
    trail.pop();
    return false;
  }

  if (visit(root)) return trail;
  for (const node of seen) cleared?.add(node);
  return undefined;
}

/** Makes a `search` that remembers its answers. */
export function finder(test: (node: Node) => unknown): (root: Node) => Node[] | undefined {
  const cleared = new WeakSet<Node>();
  return perNode((root) => search(root, test, cleared));
}

export const findCodec: (root: Node) => Node[] | undefined = /* @__PURE__ */ finder((node) => node.encode);

export const findOneWay: (root: Node) => Node[] | undefined = /* @__PURE__ */ finder((node) => node.marks.oneWay);

/** Looks for what may give another value than it was given. */
export const findChange: (root: Node) => Node[] | undefined = /* @__PURE__ */ finder(
  ({ type, coerces, checks }) =>
    coerces || /^(object|default|prefault|catch)$/.test(type) || checks.some(({ check }) => check === "overwrite"),
);

/** Looks for what cannot be sent by a plain copy. */
export const findSpecial: (root: Node) => Node[] | undefined = /* @__PURE__ */ finder(
  (node) =>
    node.marks.moved ??
    (node.type === "pipe" ? findChange(node.parts[1]!) : /^(codec|class|oneWay|unknown|any)$/.test(node.type)),
);
