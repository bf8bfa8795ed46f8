// Structured clone pays for every object and string that it meets. Packing turns a tree of plain data into one typed
// array and one string, which it copies whole.
import { VERSION, type Packed, type Packet } from "./packets.js";

// A word of the tape is a tag in its low bits, and above them a length, an index or a small integer.
const TAG_BITS = 3;
const TAG_MASK = 7;
const INTEGER = 0;
const FLOAT = 1;
const STRING = 2;
const CONSTANT = 3;
const ARRAY = 4;
const OBJECT = 5;
const DATE = 6;
const REST = 7;

const CONSTANTS = [false, true, null, undefined];
/** Longer text gains nothing by joining, and a slice of the joined text would keep all of it alive. */
const LONGEST_JOINED = 256;

/** A run of keys. Objects with the same keys in the same order end at the same node. */
interface KeyNode {
  key: string;
  shape: number | undefined;
  recent: KeyNode | undefined;
  children: Map<string, KeyNode> | undefined;
}

function keyNode(key: string): KeyNode {
  return { key, shape: undefined, recent: undefined, children: undefined };
}

function childOf(node: KeyNode, key: string): KeyNode {
  const children = (node.children ??= new Map<string, KeyNode>());
  if (!children.has(key)) children.set(key, keyNode(key));
  return (node.recent = children.get(key)!);
}

/** The packet must be a tree: a payload that is not `opaque`. `size` is a guess at the number of values in it. */
export function pack(packet: Packet, size: number): Packed {
  const shapes: string[][] = [];
  const rest: unknown[] = [];
  const root = keyNode("");
  let tape = new Float64Array(Math.min(size * 2, 2 ** 18) + 16);
  let end = 0;
  let text = "";

  function write(value: unknown): void {
    if (end + 2 > tape.length) {
      const full = tape;
      (tape = new Float64Array(end * 2)).set(full);
    }
    if (typeof value === "number") {
      // Zero is written as a float only when it is -0.
      if (Object.is((value << TAG_BITS) >> TAG_BITS, value)) tape[end++] = (value << TAG_BITS) | INTEGER;
      else {
        tape[end++] = FLOAT;
        tape[end++] = value;
      }
    } else if (typeof value === "string" && value.length <= LONGEST_JOINED) {
      tape[end++] = (value.length << TAG_BITS) | STRING;
      text += value;
    } else if (typeof value === "boolean" || value === null || value === undefined) {
      tape[end++] = (CONSTANTS.indexOf(value) << TAG_BITS) | CONSTANT;
    } else if (Array.isArray(value)) {
      tape[end++] = (value.length << TAG_BITS) | ARRAY;
      for (const item of value) write(item);
    } else if (Object.getPrototypeOf(value) === Object.prototype) {
      writeObject(value as Record<string, unknown>);
    } else if (value instanceof Date) {
      tape[end++] = DATE;
      tape[end++] = value.getTime();
    } else tape[end++] = ((rest.push(value) - 1) << TAG_BITS) | REST;
  }

  function writeObject(object: Record<string, unknown>): void {
    const start = end++;
    let node = root;
    for (const key in object) {
      node = node.recent?.key === key ? node.recent : childOf(node, key);
      write(object[key]);
    }
    if (node.shape === undefined) {
      const keys: string[] = [];
      for (const key in object) keys.push(key);
      node.shape = shapes.push(keys) - 1;
    }
    tape[start] = (node.shape << TAG_BITS) | OBJECT;
  }

  write(packet);
  return { postbus: VERSION, kind: "packed", tape: tape.slice(0, end), text, shapes, rest };
}

export function unpack({ tape, text, shapes, rest }: Packed): Packet {
  // Copying a template gives each object its final layout at once, and makes even "__proto__" an ordinary key.
  const templates = shapes.map((keys) => Object.fromEntries(keys.map((key) => [key, null])));
  let at = 0;
  let textAt = 0;

  function read(): unknown {
    if (at >= tape.length) throw new RangeError("A packed packet ends early.");
    const word = tape[at++]!;
    const number = word >> TAG_BITS;
    switch (word & TAG_MASK) {
      case INTEGER:
        return number;
      case FLOAT:
        return tape[at++];
      case STRING:
        return text.slice(textAt, (textAt += number));
      case CONSTANT:
        return CONSTANTS[number];
      case ARRAY: {
        const items: unknown[] = [];
        while (items.length < number) items.push(read());
        return items;
      }
      case OBJECT: {
        const object: Record<string, unknown> = { ...templates[number] };
        for (const key of shapes[number]!) object[key] = read();
        return object;
      }
      case DATE:
        return new Date(tape[at++]!);
      default:
        return rest[number];
    }
  }

  return read() as Packet;
}
