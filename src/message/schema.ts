// What this layer needs to know about the inside of a zod schema.
import { $ZodAsyncError, type $ZodType, type ParseContextInternal, type ParsePayload } from "zod/v4/core";
import type { AnyClass, AnyMessage } from "./types.js";

export type Schema = $ZodType;

/** How a field made by `Class.schema()` or `oneOf()` travels. */
export interface Nesting {
  classes: readonly AnyClass[];
  /** The schema of what stands for an instance of `type` on the wire. */
  wireSchema: (type: AnyClass) => Schema;
  /** Gives an instance the outline of that schema. */
  wrap: (message: AnyMessage) => unknown;
  /** Builds an instance from its wire form. */
  parseIncoming: (payload: ParsePayload, options: RunOptions) => ParsePayload;
}

/** The parts of every kind of zod definition. Which of them are there depends on `type`. */
export interface Def {
  type: string;
  checks?: Schema[];
  innerType?: Schema;
  shape?: Record<string, Schema>;
  catchall?: Schema;
  element?: Schema;
  items?: Schema[];
  rest?: Schema | null;
  keyType?: Schema;
  valueType?: Schema;
  mode?: string;
  options?: Schema[];
  discriminator?: string;
  left?: Schema;
  right?: Schema;
  in?: Schema;
  out?: Schema;
  fn?: unknown;
  /** For a check, its kind. */
  check?: string;
  transform?: unknown;
  reverseTransform?: (value: unknown, payload: ParsePayload) => unknown;
  defaultValue?: unknown;
  /** Ours, set by `transfer()`. */
  moved?: boolean;
  /** Ours, set by `Class.schema()` and `oneOf()`. */
  nesting?: Nesting;
}

export interface RunOptions extends ParseContextInternal {
  /** The value is in wire form, so a nested class is built from its fields. */
  incoming?: boolean;
  /** Nobody else holds the value, so the result may keep its objects where a copy would be no different. */
  adopt?: boolean;
  abortEarly?: boolean;
}

export function defOf(schema: Schema): Def {
  return schema._zod.def as Def;
}

export function isSchema(value: unknown): value is Schema {
  return !!(value as Schema | undefined)?._zod;
}

/** What a wrapper such as `.optional()` wraps, or what a `z.lazy()` stands for. */
export function innerOf(schema: Schema): Schema | undefined {
  return defOf(schema).innerType ?? (schema._zod as { innerType?: Schema }).innerType;
}

/** The class of a `z.instanceof()`. A refined copy does not have it, but its parent does. */
export function classOf(schema: Schema | undefined): Function | undefined {
  return schema && ((schema._zod.bag.Class as Function | undefined) ?? classOf(schema._zod.parent));
}

/** An object's shape with its getters still unread: they may name a class that does not exist yet. */
export function rawShapeOf(def: Def): object {
  const shape = Object.getOwnPropertyDescriptor(def, "shape") as { get?: { raw?: object }; value?: object } | undefined;
  return shape?.get?.raw ?? shape?.value ?? {};
}

function plainValues(object: object): unknown[] {
  return Object.values(Object.getOwnPropertyDescriptors(object)).flatMap((property): unknown => property.value);
}

/** Whether `test` holds for a schema or check in `schema`. With `eager` off, getters and `z.lazy()` are not entered. */
export function contains(schema: Schema, test: (def: Def) => unknown, eager = true, seen = new Set<Schema>()): boolean {
  if (seen.has(schema)) return false;
  seen.add(schema);
  const def = defOf(schema);
  const parts = [
    eager && innerOf(schema),
    ...plainValues(def),
    ...plainValues((eager && def.shape) || rawShapeOf(def)),
  ];
  return !!test(def) || parts.some((part) => isSchema(part) && contains(part, test, eager, seen));
}

export function hasCodec(schema: Schema): boolean {
  return contains(schema, (def) => def.reverseTransform);
}

/** A schema of the same flavour, with some of its definition replaced. */
export function copySchema(schema: Schema, changes: object): Schema {
  // Descriptors, because a default is a getter that must run at each use.
  const properties = {
    ...Object.getOwnPropertyDescriptors(defOf(schema)),
    ...Object.getOwnPropertyDescriptors(changes),
  };
  const copy = new schema._zod.constr(Object.defineProperties({}, properties)) as Schema;
  // z.instanceof() sets its own `check` after construction, and that is what names the class in an issue.
  Object.assign(copy._zod, { parent: schema, check: (schema._zod as { check?: unknown }).check });
  return copy;
}

type Run = Schema["_zod"]["run"];

/** Puts `around` in the place of the parser of a schema that is our own copy. */
export function intercepted(copy: Schema, around: (inner: Run) => Run): Schema {
  const { _zod } = copy;
  // Under `import "zod/compile"` the parser is a stand-in, which replaces itself at first use and calls what it finds.
  const { __originalRun: inner = _zod.run.bind(_zod) } = (_zod as { run: { __originalRun?: Run } }).run;
  _zod.run = around(inner);
  return copy;
}

/** Parses without building a ZodError. */
export function run(
  schema: Schema,
  value: unknown,
  { incoming, adopt, abortEarly, direction }: RunOptions = {},
): ParsePayload {
  // zod keeps state on this object, so each parse needs its own.
  const options: RunOptions = { async: false, incoming, adopt, abortEarly, direction };
  const result = schema._zod.run({ value, issues: [] }, options);
  if (result instanceof Promise) throw new $ZodAsyncError();
  return result;
}

export function accepts(schema: Schema, value: unknown, incoming?: boolean): boolean {
  return !run(schema, value, { incoming, abortEarly: true }).issues.length;
}
