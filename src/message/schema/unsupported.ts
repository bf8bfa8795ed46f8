// Schemas that cannot work at both ends.
import { kindOf } from "../values.js";
import { nodeOf, type Node } from "./node.js";
import { childrenOf, findCodec, findOneWay, search } from "./search.js";
import { defOf, isSchema, type Def } from "./zod.js";

export const NO_ASYNC = "an async check cannot run in a constructor. Do it in the handler.";
export const USE_ONE_WAY = "Wrap the schema in oneWay(), or use z.codec().";

/** Why a node cannot be part of a field. Inside a `oneWay()`, all that is synchronous can. */
export function objectionTo(node: Node, inOneWay?: boolean): string | undefined {
  const { type, checks } = node;
  const functions = [defOf(node.schema).transform, ...checks.map(({ fn }) => fn)];
  if (type === "promise" || functions.some((fn) => kindOf(fn) === "asyncfunction")) return NO_ASYNC;
  if (inOneWay || (type !== "transform" && type !== "success")) return undefined;
  return `.transform() and z.preprocess() cannot be undone for sending. ${USE_ONE_WAY}`;
}

/** An objection that takes a search, which must wait until every class exists. */
function objectionToParts(node: Node): string | undefined {
  if (node.type === "codec" || (node.type === "pipe" && findCodec(node)?.length)) {
    if (findOneWay(node)?.length) return "a codec cannot be joined to a oneWay(). Wrap the two in one oneWay().";
  }
  const key = node.type === "record" && node.parts[0]!;
  return key && (findCodec(key) ?? findOneWay(key))
    ? "a record's key cannot be a codec or a oneWay(). Use z.map(), or wrap the whole record in oneWay()."
    : undefined;
}

function refusal(name: string, path: readonly PropertyKey[], objection: string): TypeError {
  return new TypeError(`${name}: ${path.length ? `in ${path.map(String).join(".")}, ` : ""}${objection}`);
}

/**
 * An object's shape with its getters unread, since they may name a class that does not exist yet; or `{}` where zod
 * hides it. zod does not document `raw`, so all that depends on it is how early a `TypeError` comes.
 */
export function unreadShapeOf(node: Node): object {
  const shape = Object.getOwnPropertyDescriptor(defOf(node.schema), "shape");
  return (shape?.get as { raw?: object } | undefined)?.raw ?? (shape?.value as Def["shape"]) ?? {};
}

/** Throws for what can be seen when a class is declared: no getter or `z.lazy()` is entered. */
export function refuseDeclared(name: string, root: Node): void {
  const [seenOutside, seenInside] = [new Set<Node>(), new Set<Node>()];
  function visit(node: Node, path: string[], inOneWay: boolean): void {
    const seen = inOneWay ? seenInside : seenOutside;
    if (seen.has(node)) return;
    seen.add(node);
    const objection = objectionTo(node, inOneWay);
    if (objection) throw refusal(name, path, objection);
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(unreadShapeOf(node)))) {
      if (isSchema(value)) visit(nodeOf(value), [...path, key], inOneWay);
    }
    if (node.type === "oneWay") visit(node.parts[0]!, path, true);
    else if (node.type !== "object" && node.type !== "lazy") {
      for (const child of childrenOf(node)) visit(child, path, inOneWay);
    }
  }
  visit(root, [], false);
}

/** Throws for the rest, at the first use of a class. */
export function refuseUnsupported(name: string, root: Node): void {
  let objection: string | undefined;
  const trail = search(root, (node) => (objection = objectionTo(node) ?? objectionToParts(node)));
  if (!objection) return;
  const path = trail!.flatMap((node, at) => node.keys?.[node.parts.indexOf(trail![at + 1]!)] ?? []);
  throw refusal(name, path, objection);
}
