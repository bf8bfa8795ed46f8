import { definitionOf, isMessage } from "../definition.js";
import { bytesOf, isDate, isObject, isPlain, kindOf, ownText, type Fields } from "../values.js";
import { fieldsOf } from "./fields-of.js";

/** Deep equality of what fields hold. A missing key equals `undefined`, and a Map's or Set's order does not count. */
export function equal(a: unknown, b: unknown, parents: [object, object][] = []): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (!isObject(a) || !isObject(b) || kindOf(a) !== kindOf(b)) return false;
  // In a cycle, the comparison that is already under way decides.
  if (parents.some((pair) => pair[0] === a && pair[1] === b)) return true;
  const trail: [object, object][] = [...parents, [a, b]];
  const same = (x: unknown, y: unknown): boolean => equal(x, y, trail);

  if (isMessage(a)) return isMessage(b) && definitionOf(a) === definitionOf(b) && same(fieldsOf(a), fieldsOf(b));
  if (isDate(a)) return same(+a, +b);
  const items = Array.isArray(a) ? a : bytesOf(a);
  if (items) {
    const others = bytesOf(b) ?? (b as unknown as unknown[]);
    return items.length === others.length && items.findIndex((item, index) => !same(item, others[index])) < 0;
  }
  if (/^(map|set)$/.test(kindOf(a))) return sameMembers(a as never, b as never, same);

  const keys = Object.keys({ ...a, ...b });
  if (!isPlain(a) || !isPlain(b)) {
    if (a.constructor !== b.constructor) return false;
    if (typeof a.equals === "function") return !!a.equals(b);
    // A class may keep its state out of sight. Its text is then all there is to go by, if it has any.
    const text = ownText(a);
    if (text !== ownText(b) || (!keys.length && text === undefined)) return false;
  }
  return keys.every((key) => same(own(a, key), own(b, key)));
}

function own(object: Fields, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

function sameMembers(a: Map<unknown, unknown> | Set<unknown>, b: Set<unknown>, same: typeof Object.is): boolean {
  const unmatched = new Map(b.entries());
  return (
    a.size === b.size &&
    [...a.entries()].every(([key, value]) => {
      if (unmatched.has(key) && same(value, unmatched.get(key))) return unmatched.delete(key);
      for (const other of isObject(key) ? unmatched : [])
        if (same([key, value], other)) return unmatched.delete(other[0]);
      return false;
    })
  );
}
