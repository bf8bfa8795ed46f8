// Reading, copying and running zod schemas, and making schemas of our own kinds.
import { $constructor, $ZodAsyncError, $ZodCheck, $ZodObject, $ZodType, clone } from "zod/v4/core";
import type { $ZodRawIssue, ParseContextInternal, ParsePayload } from "zod/v4/core";

export type Schema = $ZodType;
export type RawIssue = $ZodRawIssue;
/** A value on its way through a parse, with the issues found so far. */
export type Parsed = ParsePayload;
export type ParseOptions = ParseContextInternal;

/** What a container asks of the schemas in it, beside parsing. */
export type Traits = Partial<Pick<Schema["_zod"], "optin" | "optout" | "values" | "propValues">>;

/** The definition of a check. Which parts are there depends on `check`. */
export interface CheckDef {
  check?: string;
  format?: string;
  fn?: unknown;
  value?: unknown;
  inclusive?: boolean;
  minimum?: number;
  maximum?: number;
  length?: number;
  size?: number;
  pattern?: RegExp;
  local?: boolean;
  precision?: number | null;
}

/** The parts of every kind of definition. Which of them are there depends on `type`. A format is its own first check. */
export interface Def extends CheckDef {
  type: string;
  checks?: Schema[];
  error?: unknown;
  coerce?: boolean;
  shape?: Record<PropertyKey, Schema>;
  items?: Schema[];
  options?: Schema[];
  getter?: () => Schema;
  mode?: string;
  partial?: boolean;
  discriminator?: string;
  transform?: unknown;
  reverseTransform?: (value: unknown, payload: Parsed) => unknown;
  defaultValue?: unknown;
}

export function defOf(schema: Schema): Def {
  return schema._zod.def as Def;
}

export function isSchema(value: unknown): value is Schema {
  return !!(value as Schema | undefined)?._zod;
}

export function traitsOf(schema: Schema): Traits {
  return schema._zod;
}

/** The class of a `z.instanceof()`. A refined copy does not have it, but its parent does. A bare check has no bag. */
export function classOf(schema: Schema | undefined): Function | undefined {
  return schema && ((schema._zod.bag?.Class as Function | undefined) ?? classOf(schema._zod.parent));
}

export function objectSchema(shape: object): Schema {
  return new $ZodObject({ type: "object", shape: shape as {} });
}

/** The schema of a class that was given a shape, or a schema. */
export function schemaFor(fields: object): Schema {
  return Object.hasOwn(fields, "_zod") ? (fields as Schema) : objectSchema(fields);
}

/** A schema of the same flavour, with some of its definition replaced. */
export function copySchema(schema: Schema, changes: object): Schema {
  // Descriptors, because a default is a getter that must run at each use.
  const properties = {
    ...Object.getOwnPropertyDescriptors(defOf(schema)),
    ...Object.getOwnPropertyDescriptors(changes),
  };
  return clone(schema, Object.defineProperties({}, properties) as Schema["_zod"]["def"], { parent: true });
}

interface OwnDef {
  parse: (payload: Parsed, options: never) => Parsed;
  /** The schema whose traits it shows. Not asked until zod needs them, since it may not exist yet. */
  like?: () => Traits;
}

const OwnSchema = /* @__PURE__ */ $constructor<Schema>("Postbus", (schema, def) => {
  const { parse, like } = def as unknown as OwnDef;
  let traits: Traits | undefined;
  $ZodType.init(schema, def);
  schema._zod.parse = parse as Schema["_zod"]["parse"];
  for (const key of like ? (["optin", "optout", "values", "propValues"] as const) : []) {
    Object.defineProperty(schema._zod, key, { get: () => (traits ??= like!())[key] });
  }
});

/** A schema that parses as we say. All is in its definition, so a copy, such as `transfer()` makes, behaves the same. */
export function ownSchema<Extra>(def: OwnDef & Extra): Schema {
  return new OwnSchema({ type: "custom", ...def });
}

/**
 * A check that passes all. `zod/compile` leaves a schema alone if it has a check of an unknown kind, and so does not
 * run its children twice, or without the options of the parse.
 */
export const UnknownCheck: new (def: { check: string }) => object = /* @__PURE__ */ $constructor<$ZodCheck<unknown>>(
  "PostbusCheck",
  (check, def) => {
    $ZodCheck.init(check, def);
    check._zod.check = (): void => {};
  },
);

/** Parses without building a ZodError. zod keeps state on `options`, so each parse needs its own. */
export function parse(
  schema: Schema,
  value: unknown,
  options: ParseOptions = { async: false },
  issues: RawIssue[] = [],
): Parsed {
  const result = schema._zod.run({ value, issues }, options);
  if (result instanceof Promise) throw asyncError();
  return result;
}

export function asyncError(): Error {
  return new $ZodAsyncError();
}

export function isAsyncError(error: unknown): boolean {
  return error instanceof $ZodAsyncError;
}
