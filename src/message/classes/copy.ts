import { bytesOf, isDate, isObject, isPlain, kindOf, tagOf } from "../values.js";

/** A copy of the plain data in a value. Binary data that is to be moved stays the sender's own, as in any field. */
export function copyOf(value: unknown, moves: boolean, copies = new Map<object, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const inside = (item: unknown): unknown => copyOf(item, moves, copies);
  const started = <T>(copy: T): T => (copies.set(value, copy), copy);
  const kind = kindOf(value);
  if (kind === "map") {
    const map = started(new Map<unknown, unknown>());
    for (const [key, item] of value as unknown as typeof map) map.set(inside(key), inside(item));
    return map;
  }
  if (kind === "set") {
    const set = started(new Set<unknown>());
    for (const item of value as unknown as typeof set) set.add(inside(item));
    return set;
  }
  if (Array.isArray(value)) {
    const list = started([...(value as unknown[])]);
    for (let at = 0; at < list.length; at++) if (isObject(list[at])) list[at] = inside(list[at]);
    return list;
  }
  if (isPlain(value)) {
    // After a spread even "__proto__" is an own key, so assigning to it cannot reach a prototype.
    const copy = started({ ...value });
    for (const key of Object.keys(copy)) if (isObject(copy[key])) copy[key] = inside(copy[key]);
    return copy;
  }
  if (isDate(value)) return new Date(value.getTime());
  const bytes = !moves && bytesOf(value);
  if (!bytes || kindOf(bytes.buffer) !== "arraybuffer") return value;
  const { buffer } = bytes.slice();
  const View = (globalThis as unknown as Record<string, new (buffer: ArrayBuffer) => unknown>)[tagOf(value)]!;
  return kind === "arraybuffer" ? buffer : new View(buffer);
}
