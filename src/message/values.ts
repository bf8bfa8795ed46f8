// Telling values apart in ways that also hold for a Proxy, and for a value from another realm.

export type Fields = Record<string, unknown>;

/** The built-in type of a value: `"Date"`, `"Uint8Array"`, or `"Object"` for a plain object and an app's own class. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** The tag, spelled as zod spells its types: `"date"`, `"bigint"`, `"map"`. */
export function kindOf(value: unknown): string {
  return tagOf(value).toLowerCase();
}

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

/** A quick test for the commonest plain object. It misses one with no prototype, or with a key named "constructor". */
export function isLiteral(value: object): boolean {
  return value.constructor === Object;
}

/** Whether an object is a literal or has no prototype, as opposed to being an instance of a class. */
export function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || !Object.getPrototypeOf(prototype ?? value);
}

/** The text of a value, unless it has only the default one. */
export function ownText(value: unknown): string | undefined {
  const text = String(value);
  return text.startsWith("[object ") ? undefined : text;
}

/** The bytes that a buffer or a view shows, without copying them. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return tagOf(value).endsWith("ArrayBuffer") ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/** Whether a value is a date, of this realm or another. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || (tagOf(value) === "Date" && typeof (value as Date).getTime === "function");
}
