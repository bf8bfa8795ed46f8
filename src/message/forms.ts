// A schema, reduced once to what encoding and JSON need: which type a value has, and which types are inside it.
import { accepts, classOf, contains, defOf, innerOf, type Def, type Schema } from "./schema.js";

export interface Form {
  /** zod's name for the type, or for a `z.instanceof()` the class's name in lower case. */
  readonly kind: string;
  readonly schema: Schema | undefined;
  /** The wrappers around it, such as `"optional"`. */
  readonly wrappers: readonly string[];
  /** The forms of an object's fields, or of a tuple's items. */
  readonly fields: Map<string | number, Forms>;
  /** The forms of whatever else is inside. A Map is a list of pairs. */
  readonly rest: Form[];
  /** For a loose record, the keys that `rest` is for. */
  readonly keys: Schema | undefined;
  /** What stands for it on the wire: a union's options, a codec's encoded side, each class's fields. */
  readonly options: Forms[];
  /** Encoding has to go through `options`; a plain copy would not do. */
  readonly special: boolean;
  flatKeys: readonly string[] | undefined;
}

/** An intersection gives a value several forms, and a field that is not declared has none. */
export type Forms = readonly Form[];

const ALIASES: Record<string, string | undefined> = {
  any: "unknown",
  record: "object",
  template_literal: "string",
  tuple: "array",
  void: "undefined",
};

const cache = /* @__PURE__ */ new WeakMap<Schema, Forms>();

function newForm(kind: string, parts?: Partial<Form>): Form {
  // Every form has every key, so that the engine sees one shape in the loops over a message's values.
  return {
    kind,
    schema: undefined,
    wrappers: [],
    fields: new Map(),
    rest: [],
    keys: undefined,
    options: [],
    special: false,
    flatKeys: undefined,
    ...parts,
  };
}

/** The form of whatever is inside a value that its schema does not look into. */
function undescribed(): Form {
  const form = newForm("custom");
  form.rest.push(form);
  return form;
}

function needsItsSchema(def: Def): unknown {
  return def.reverseTransform ?? def.nesting ?? def.moved ?? (ALIASES[def.type] ?? def.type) === "unknown";
}

function kindFor(schema: Schema): string {
  const { type, nesting } = defOf(schema);
  if (nesting) return "message";
  if (type === "literal" && [...schema._zod.values!].some((value) => typeof value === "bigint")) return "bigint";
  const instances = classOf(schema);
  return instances && instances !== Object ? instances.name.toLowerCase() : (ALIASES[type] ?? type);
}

export function formsOf(schema: Schema): Forms {
  const known = cache.get(schema);
  if (known) return known;
  const def = defOf(schema);
  const remember = (forms: Forms): Forms => {
    cache.set(schema, def.moved ? [newForm("transfer", { options: [forms], special: true })] : forms);
    return cache.get(schema)!;
  };

  const inner = innerOf(schema);
  if (inner) return remember(formsOf(inner).map((form) => ({ ...form, wrappers: [...form.wrappers, def.type] })));
  if (def.left) return remember([...formsOf(def.left), ...formsOf(def.right!)]);

  const form = newForm(kindFor(schema), {
    schema,
    keys: def.mode === "loose" ? def.keyType : undefined,
    special: !!(def.in ?? def.nesting ?? (def.options && contains(schema, needsItsSchema))),
  });
  // Remembered while still empty, because what is inside may lead back here.
  const forms = remember([form]);
  fill(form, def);
  form.flatKeys = flatKeysOf(def);
  return forms;
}

/** For an object whose fields are all single values, their keys in order. */
export function flatKeysOf({ type, shape }: Def): string[] | undefined {
  if (type !== "object") return undefined;
  const keys = Reflect.ownKeys(shape!);
  const isFlat = (key: string | symbol): key is string =>
    typeof key === "string" && key !== "__proto__" && formsOf(shape![key]!).every(isSingle);
  return keys.every(isFlat) ? keys : undefined;
}

function isSingle({ kind, special }: Form): boolean {
  return !special && /^(string|number|boolean|enum|literal|date)$/.test(kind);
}

function fill({ fields, rest, options }: Form, def: Def): void {
  const { nesting, shape, items } = def;
  const standIns = def.in ? [def.in] : (def.options ?? nesting?.classes.map((type) => nesting.wireSchema(type)));
  options.push(...(standIns ?? []).map(formsOf));
  for (const [key, field] of items?.entries() ?? Object.entries(shape ?? {})) fields.set(key, formsOf(field));

  const others = def.element ?? def.rest ?? def.catchall ?? def.valueType;
  if (def.type === "map") {
    const pair = newForm("array");
    pair.fields.set(0, formsOf(def.keyType!)).set(1, formsOf(others!));
    rest.push(pair);
  } else if (others) rest.push(...formsOf(others).filter(({ kind }) => kind !== "never"));
  else if (!shape && !items) rest.push(undescribed());
}

/** The forms of the field or item at `key` of a value that has `forms`. */
export function formsAt(forms: Forms, key: string | number): Forms {
  if (forms.length !== 1) return forms.flatMap((form) => formsAt([form], key));
  const { fields, rest, keys } = forms[0]!;
  return fields.get(key) ?? (!keys || accepts(keys, key) || accepts(keys, +key) ? rest : [undescribed()]);
}

/** Whether a wrapper lets `value` by without asking the schema inside it. */
export function bypasses({ wrappers }: Form, value: unknown): boolean {
  return value === undefined ? wrappers.includes("optional") : value === null && wrappers.includes("nullable");
}
