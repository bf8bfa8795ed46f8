// An envelope as text of bounded length. It has not been validated: it may be huge, cyclic, or hold detached buffers.

const MAX_VALUES = 150;
const MAX_ITEMS = 30;
const MAX_DEPTH = 8;
const MAX_STRING = 300;
const MAX_KEY = 60;
const MAX_TEXT = 8000;
const MAX_BYTES_SHOWN = 8;

interface Walk {
  /** How many more values may be printed. */
  left: number;
  parents: object[];
}

/** The start of a text. It is copied, because a slice would keep the whole original in memory. */
export function clip(text: string, length: number): string {
  return text.length <= length ? text : [...text.slice(0, length).split(""), "…"].join("");
}

export function preview(value: unknown): string {
  return clip(print(value, { left: MAX_VALUES, parents: [] }), MAX_TEXT);
}

function print(value: unknown, walk: Walk): string {
  walk.left--;
  if (typeof value === "string") {
    const text = JSON.stringify(clip(value, MAX_STRING));
    return value.length > MAX_STRING ? `${text} (${value.length} characters)` : text;
  }
  // Printing a million digits would take seconds.
  if (typeof value === "bigint") return BigInt.asIntN(512, value) === value ? `${value}n` : "[a very large bigint]";
  if (typeof value === "function") return "[function]";
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value as number);
  if (walk.parents.includes(value)) return "[circular]";
  walk.parents.push(value);
  try {
    return printObject(value, walk);
  } catch {
    return "[unreadable]";
  } finally {
    walk.parents.pop();
  }
}

function printObject(value: object, walk: Walk): string {
  if (Array.isArray(value)) return printList("[", "]", value, value.length, walk, (item) => print(item, walk));
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (tag === "Object") {
    const keys = Object.keys(value);
    return printList("{", "}", keys, keys.length, walk, (key) => printField(value, key, walk));
  }
  if (value instanceof Set) return printList("Set [", "]", value, value.size, walk, (item) => print(item, walk));
  if (value instanceof Map) {
    const printPair = ([key, item]: [unknown, unknown]): string => `${print(key, walk)} => ${print(item, walk)}`;
    return printList("Map {", "}", value, value.size, walk, printPair);
  }
  if (value instanceof Date) return `Date(${Number.isNaN(value.getTime()) ? "invalid" : value.toISOString()})`;
  if (value instanceof Error) return `Error(${print(value.message, walk)})`;
  if (value instanceof Blob) return `${tag}(${value.size} bytes)`;
  return ArrayBuffer.isView(value) || tag.endsWith("ArrayBuffer") ? printBinary(value as ArrayBuffer, tag) : tag;
}

function printField(object: object, key: string, walk: Walk): string {
  const property = Object.getOwnPropertyDescriptor(object, key)!;
  const name = key.length <= MAX_KEY && /^[\w$]+$/.test(key) ? key : JSON.stringify(clip(key, MAX_KEY));
  return `${name}: ${property.get ? "[getter]" : print(property.value, walk)}`;
}

function printBinary(value: ArrayBuffer | ArrayBufferView, tag: string): string {
  const buffer = ArrayBuffer.isView(value) ? value.buffer : value;
  if ((buffer as { detached?: boolean }).detached) return `${tag}(moved)`;
  const { length = 0 } = value as Partial<Uint8Array>;
  const start = length ? ` [${(value as Uint8Array).subarray(0, MAX_BYTES_SHOWN).join(", ")}` : "";
  return `${tag}(${value.byteLength} bytes)${start && start + (length > MAX_BYTES_SHOWN ? ", …]" : "]")}`;
}

function printList<T>(
  open: string,
  close: string,
  items: Iterable<T>,
  count: number,
  walk: Walk,
  printItem: (item: T) => string,
): string {
  const depth = walk.parents.length;
  const lines: string[] = [];
  for (const item of items) {
    if (walk.left <= 0 || lines.length === MAX_ITEMS || depth > MAX_DEPTH) break;
    lines.push(printItem(item));
  }
  if (lines.length < count) lines.push(`… ${count - lines.length} more`);
  const indent = `\n${"  ".repeat(depth - 1)}`;
  return count === 0 ? open + close : `${open}${indent}  ${lines.join(`,${indent}  `)}${indent}${close}`;
}
