import { isMessage } from "../definition.js";
import { bytesOf, isObject, isPlain, ownText, tagOf } from "../values.js";
import { fieldsOf } from "./fields-of.js";

/** A value as a message's `toString()` shows it. */
export function print(value: unknown, parents: unknown[] = []): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (!isObject(value)) return typeof value === "function" ? "function" : String(value);
  if (parents.includes(value)) return "…";
  const inside = (item: unknown): string => print(item, [...parents, value]);
  const fields = (object: object): string =>
    Object.entries(object)
      .map(([key, item]) => `${key}=${inside(item)}`)
      .join(", ");

  if (isMessage(value)) return `${value.messageName}(${fields(fieldsOf(value))})`;
  if (isPlain(value)) return `{${fields(value)}}`;
  if (Array.isArray(value)) return `[${value.map(inside).join(", ")}]`;
  if (value instanceof Date) return Number.isNaN(+value) ? "null" : value.toISOString();
  if (value instanceof Map || value instanceof Set) return tagOf(value) + inside([...value]);
  if (bytesOf(value)) return `${tagOf(value)}(${String(value.byteLength)} bytes)`;
  return ownText(value) ?? `${value.constructor.name}(${fields(value)})`;
}
