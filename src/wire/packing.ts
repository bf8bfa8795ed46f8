// Structured clone pays for every object and string that it meets. Packing turns a tree of plain data into one typed
// array and a few strings, which it copies whole.
import { blank } from "../message/blank.js";
import { isLiteral } from "../message/values.js";
import { VERSION, type Packed, type Packet } from "./packets.js";
import { copyOfTape } from "./tapes.js";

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
/** Longer text gains nothing by joining. */
const LONGEST_JOINED = 256;
/** Text is joined in pages: one huge string is slow to allocate, and any slice of it would keep all of it alive. */
const PAGE_LENGTH = 16_384;

/** A run of keys. Objects with the same keys in the same order end at the same node. */
interface KeyNode {
  key: string;
  shape: number | undefined;
  recent: KeyNode | undefined;
  children: Map<string, KeyNode> | undefined;
  /** The last text under this key, and once it has been repeated, its place in `rest`. */
  text: string;
  textAt: number | undefined;
}

function keyNode(key: string): KeyNode {
  return { key, shape: undefined, recent: undefined, children: undefined, text: "", textAt: undefined };
}

function childOf(node: KeyNode, key: string): KeyNode {
  const children = (node.children ??= new Map<string, KeyNode>());
  if (!children.has(key)) children.set(key, keyNode(key));
  return (node.recent = children.get(key)!);
}

// A float takes two words.
const float = /* @__PURE__ */ new Float64Array(1);
const halves = /* @__PURE__ */ (() => new Int32Array(float.buffer))();

/** The writer's own tape is kept for the next packet, unless it has grown past this many words. */
const LONGEST_KEPT = 2 ** 18;
let spare: Int32Array | undefined;

class Writer {
  tape = spare ?? new Int32Array(1024);
  end = 0;
  readonly texts: string[] = [];
  readonly shapes: string[][] = [];
  readonly rest: unknown[] = [];
  readonly #root = keyNode("");
  #page = "";

  write(value: unknown): void {
    if (typeof value === "string" && value.length <= LONGEST_JOINED) {
      this.#word(STRING, value.length);
      this.#page += value;
      if (this.#page.length > PAGE_LENGTH) this.endPage();
    } else if (typeof value === "number") {
      if ((value << TAG_BITS) >> TAG_BITS === value && 1 / value !== -Infinity) this.#word(INTEGER, value);
      else this.#float(FLOAT, value);
    } else if (typeof value === "boolean") this.#word(CONSTANT, value ? 1 : 0);
    else this.#compound(value);
  }

  endPage(): void {
    this.texts.push(this.#page);
    this.#page = "";
  }

  #compound(value: unknown): void {
    if (value === null || value === undefined) this.#word(CONSTANT, value === null ? 2 : 3);
    else if (Array.isArray(value)) {
      this.#word(ARRAY, value.length);
      for (let at = 0; at < value.length; at++) this.write(value[at]);
    } else if (isLiteral(value) || Object.getPrototypeOf(value) === Object.prototype) {
      this.#object(value as Record<string, unknown>);
    } else if (value instanceof Date) this.#float(DATE, value.getTime());
    else this.#word(REST, this.rest.push(value) - 1);
  }

  #object(object: Record<string, unknown>): void {
    const start = this.end;
    let node = this.#root;
    this.#word(OBJECT, 0);
    for (const key in object) {
      // Spelled this way, engines drop the check unless an old library has really added to Object.prototype.
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      const { recent } = node;
      node = recent !== undefined && recent.key === key ? recent : childOf(node, key);
      const value = object[key];
      if (typeof value !== "string") this.write(value);
      else if (value === node.text) this.#word(REST, (node.textAt ??= this.rest.push(value) - 1));
      else {
        node.text = value;
        node.textAt = undefined;
        this.write(value);
      }
    }
    node.shape ??= this.shapes.push(Object.keys(object)) - 1;
    this.tape[start] = (node.shape << TAG_BITS) | OBJECT;
  }

  #float(tag: number, value: number): void {
    this.#word(tag, 0);
    float[0] = value;
    this.tape[this.end++] = halves[0]!;
    this.tape[this.end++] = halves[1]!;
  }

  /** Also makes room for the two words of a float. */
  #word(tag: number, number: number): void {
    if (this.end + 3 > this.tape.length) this.#grow();
    this.tape[this.end++] = (number << TAG_BITS) | tag;
  }

  #grow(): void {
    const full = this.tape;
    (this.tape = new Int32Array(full.length * 2)).set(full);
  }
}

/** The packet must be a tree: a payload that is not `opaque`. */
export function pack(packet: Packet): Packed {
  const writer = new Writer();
  writer.write(packet);
  writer.endPage();
  const { tape, end, texts, shapes, rest } = writer;
  if (tape.length <= LONGEST_KEPT) spare = tape;
  return { postbus: VERSION, kind: "packed", tape: copyOfTape(tape.subarray(0, end)), texts, shapes, rest };
}

export function unpack({ tape, texts, shapes, rest }: Packed): Packet {
  const templates = shapes.map((keys) => Object.fromEntries(keys.map((key) => [key, null])));
  // The engine finds a key faster when it has come from an object.
  const keysOf = templates.map((template) => Object.keys(template));
  // Assigning to "__proto__" sets the prototype, unless the object has such a key already.
  const risky = keysOf.map((keys) => keys.includes("__proto__"));
  let page = 0;
  let text = "";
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
        return readFloat();
      case STRING:
        if (textAt + number > text.length) {
          text = texts[page++]!;
          textAt = 0;
        }
        return text.slice(textAt, (textAt += number));
      case CONSTANT:
        return CONSTANTS[number];
      case ARRAY: {
        const items = Array<unknown>(Math.min(number, tape.length));
        for (let index = 0; index < number; index++) items[index] = read();
        return items;
      }
      case OBJECT: {
        const keys = keysOf[number]!;
        const object: Record<string, unknown> = risky[number] ? { ...templates[number] } : blank(keys.length);
        for (let index = 0; index < keys.length; index++) object[keys[index]!] = read();
        return object;
      }
      case DATE:
        return new Date(readFloat());
      default:
        return rest[number];
    }
  }

  function readFloat(): number {
    halves[0] = tape[at++]!;
    halves[1] = tape[at++]!;
    return float[0]!;
  }

  return read() as Packet;
}
