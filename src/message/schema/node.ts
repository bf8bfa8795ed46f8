// A schema, read once into a tree of our own. A node's children are read when they are first asked for, so a schema
// that makes a fresh one at each level costs only as much as is looked at.
import { classOf, copySchema, defOf, traitsOf, UnknownCheck, type CheckDef, type Def, type Schema } from "./zod.js";

/** What `transfer()`, `Class.schema()`, `oneOf()` and `oneWay()` put in a definition. zod carries it over to copies. */
export interface Marks {
  moved?: boolean;
  nesting?: Nesting;
  oneWay?: object;
}

/** How a field made by `Class.schema()` or `oneOf()` travels. */
export interface Nesting {
  classes: readonly { prototype: unknown; messageName: string }[];
  /** It travels as an envelope, and not as bare fields. */
  named: boolean;
  /** For each class, what stands for an instance on the wire. */
  wireNodes(): Node[];
}

/** The keys of a definition that hold one of `Node.parts`, in their order there. */
const PART_KEYS = ["innerType", "left", "right", "in", "out", "keyType"];
const REST_KEYS = ["element", "catchall", "rest", "valueType"];

const nodes = /* @__PURE__ */ new WeakMap<object, Node>();

export class Node {
  readonly schema: Schema;
  /** zod's name for its type, or "codec", "exactOptional", "xor", "class" or "oneWay". */
  readonly type: string;
  /** Another library made its kind, so its type does not say how it parses. */
  readonly foreign: boolean;
  readonly checks: readonly CheckDef[];
  readonly coerces: boolean;
  readonly discriminator: string | undefined;
  /** A record that lets other keys by. */
  readonly loose: boolean;
  readonly marks: Marks;
  /** The schema of the items, values or keys that `parts` does not list. */
  readonly rest: Node | undefined;

  readonly #def: Def & Record<string, Schema | undefined>;
  #keys: string[] | undefined;
  #parts: Node[] | undefined;

  constructor(schema: Schema) {
    const def = defOf(schema) as Def & Marks & Record<string, Schema | undefined>;
    const kinds = [...schema._zod.traits];
    const rest = def[REST_KEYS.find((key) => def[key])!];
    this.#def = this.marks = def;
    this.schema = schema;
    this.type = typeOf(def, kinds);
    this.foreign = !def.nesting && !def.oneWay && kinds.some((kind) => !/^[$_]?Zod/.test(kind));
    this.checks = [...(def.check ? [def] : []), ...(def.checks ?? []).map(defOf)];
    this.coerces = !!def.coerce;
    this.discriminator = def.discriminator;
    this.loose = def.mode === "loose";
    this.rest = rest?._zod && nodeOf(rest);
  }

  /** An object's keys, in the order of `parts`. One may be a symbol. */
  get keys(): string[] | undefined {
    return this.type === "object" ? (this.#keys ??= Reflect.ownKeys(this.#def.shape!) as string[]) : undefined;
  }

  /** Its fields, items, options or sides; what it wraps; the key of a record or map; each class's wire form. */
  get parts(): Node[] {
    return (this.#parts ??= this.#readParts());
  }

  /** All that it accepts, if zod can list that. */
  get values(): ReadonlySet<unknown> | undefined {
    // Older releases of zod make a partial record by hiding the values of a copy of its key.
    const { parent } = this.schema._zod;
    return traitsOf(this.schema).values ?? (parent && traitsOf(parent).values);
  }

  /** As a field, its key may be missing. */
  get mayBeOmitted(): boolean {
    return !!traitsOf(this.schema).optin;
  }

  /** Each read may run the app's function. */
  get defaultValue(): unknown {
    return this.#def.defaultValue;
  }

  /** A codec's `encode`. */
  get encode(): Def["reverseTransform"] {
    return this.#def.reverseTransform;
  }

  /** The class of a `z.instanceof()`. */
  get instances(): Function | undefined {
    return classOf(this.schema);
  }

  /** A copy of the schema, with `replace(part, index)` in the place of each child. The index of `rest` is -1. */
  withChildren(replace: (child: Node, index: number) => Schema): Schema {
    const { keys, rest } = this;
    const def = this.#def;
    const parts = this.parts.map(replace);
    const changes: Record<string, unknown> = {
      checks: [...(def.checks ?? []), new UnknownCheck({ check: "postbus" })],
    };
    if (keys) changes.shape = Object.fromEntries(keys.map((key, at) => [key, parts[at]]));
    else if (def.items ?? def.options) changes[def.items ? "items" : "options"] = parts;
    else for (const key of PART_KEYS) if (def[key]?._zod) changes[key] = parts.shift();
    // zod knows a strict object by this very type.
    if (rest && rest.type !== "never") changes[REST_KEYS.find((key) => def[key])!] = replace(rest, -1);
    return copySchema(this.schema, changes);
  }

  #readParts(): Node[] {
    const def = this.#def;
    const { getter } = def;
    if (this.marks.nesting) return this.marks.nesting.wireNodes();
    if (getter) {
      // By the function, so that `const tree = () => z.array(z.lazy(tree))` closes into a cycle.
      if (!nodes.has(getter)) nodes.set(getter, nodeOf(getter()));
      return [nodes.get(getter)!];
    }
    const listed = this.keys?.map((key) => def.shape![key]!) ?? def.items ?? def.options;
    return (listed ?? PART_KEYS.flatMap((key) => (def[key]?._zod ? def[key] : []))).map(nodeOf);
  }
}

function typeOf(def: Def & Marks, kinds: string[]): string {
  if (def.nesting) return "class";
  if (def.oneWay) return "oneWay";
  if (def.reverseTransform) return "codec";
  if (kinds.includes("$ZodExactOptional")) return "exactOptional";
  return kinds.includes("$ZodXor") ? "xor" : def.type;
}

export function nodeOf(schema: Schema): Node {
  let node = nodes.get(schema);
  if (!node) {
    if (!schema?._zod?.traits) throw new TypeError("A schema holds something that is not a zod schema.");
    nodes.set(schema, (node = new Node(schema)));
  }
  return node;
}

/** Makes a function that works its answer out once for each node, or each pair of a node and a small number. */
export function perNode<T, Index extends number = 0>(
  make: (node: Node, index: Index) => T,
): (node: Node, index?: Index) => T {
  const made = new WeakMap<Node, T[]>();
  return (node, index = 0 as Index) => {
    let list = made.get(node);
    if (!list) made.set(node, (list = []));
    return index in list ? list[index]! : (list[index] = make(node, index));
  };
}
