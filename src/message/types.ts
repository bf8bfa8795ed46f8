// A getter in a shape may name the class that is being declared. Constraining by, or inferring from, a constructor or
// a field's type would force that getter too early, so these types ask only for `{ prototype }`, `Function` or `object`.
import type { Context } from "./context.js";
import type { GivenFields, OneWayMark } from "./given.js";
import type { StandardSchema } from "./schema/standard.js";
import type {
  $ZodNullable,
  $ZodOptional,
  $ZodType,
  _$ZodTypeInternals,
  input,
  output,
  SomeType,
} from "./schema/types.js";

/** The schema of a field that holds a message, made by `Class.schema()` or `oneOf()`. */
export interface Field<T> extends $ZodType<T, T> {
  /** The field may be left out. */
  optional(): $ZodOptional<this>;
  /** The field may be `null`. */
  nullable(): Field<T | null>;
}

type TypesOf<S extends StandardSchema> = NonNullable<S["~standard"]["types"]>;

// zod says for itself whether a key may be missing. Another library's schema is asked about `undefined`.
interface OneWayInternals<S extends StandardSchema> extends _$ZodTypeInternals {
  input: TypesOf<S>["input"];
  output: TypesOf<S>["output"];
  optin: S extends SomeType ? S["_zod"]["optin"] : undefined extends TypesOf<S>["input"] ? "optional" : undefined;
  optout: S extends SomeType ? S["_zod"]["optout"] : undefined;
}

/** The schema that `oneWay()` makes. A constructor takes the input of `S`, and an instance holds its output. */
export interface OneWayField<S extends StandardSchema> extends $ZodType<any, any, OneWayInternals<S>> {
  /** For the compiler only: it does not exist at run time. */
  readonly "~oneWay": true;
  /** The field may be left out. */
  optional(): $ZodOptional<this> & { nullable(): $ZodNullable<$ZodOptional<OneWayField<S>>> };
  /** The field may be `null`. */
  nullable(): $ZodNullable<this> & { optional(): $ZodOptional<$ZodNullable<OneWayField<S>>> };
}

/** The zod shape of a class, whether it was given as a shape or as a `z.object()`. A `oneWay()` stands for itself. */
export type ShapeOf<Fields> = Fields extends { _zod: { def: { shape: infer Shape } } } ? Shape : Fields;

/** The names of the fields that a class was declared with. */
export type KeysOf<Fields> = Fields extends OneWayMark
  ? keyof { [Key in keyof output<Fields> as string extends Key ? never : Key]: 0 }
  : keyof ShapeOf<Fields>;

type MayBeAbsent = { _zod: { optout: "optional" } };

type Init<Shape> = Shape extends OneWayMark ? input<Shape> : GivenFields<Shape>;

// `{}` would accept any argument.
type NothingIfEmpty<T> = keyof T extends never ? Record<string, never> : T;

type Arguments<Shape> =
  unknown extends Init<Shape>
    ? [fields?: unknown]
    : {} extends Init<Shape>
      ? [fields?: NothingIfEmpty<Init<Shape>>]
      : [fields: Init<Shape>];

type Values<Shape> = Shape extends OneWayMark
  ? Readonly<output<Shape>>
  : {
      readonly [Key in keyof Shape as Shape[Key] extends MayBeAbsent ? never : Key]: output<Shape[Key]>;
    } & { readonly [Key in keyof Shape as Shape[Key] extends MayBeAbsent ? Key : never]?: output<Shape[Key]> };

/** The names that no field can have. */
export type ReservedName =
  "with" | "equals" | "respond" | "messageName" | "constructor" | "toString" | "toJSON" | "then" | "__proto__";

/** Refuses each of `Keys`, with `Reason` as the text of the compiler's error. */
export type Refuse<Keys, Reason> = NoInfer<{ [Key in Keys & string]: Reason }>;

/** A class, a list of classes, or a function that returns either. */
export type Classes = Function | readonly Function[];

type AnySchema = { _zod: object };

/** How a message is answered. Each of `reply`, `stream` and `throws` takes a class, a list, or `() =>` either. */
export interface Contract {
  /** What a request resolves to. With a schema in place of classes, it is a bare value. */
  reply?: Classes | AnySchema;
  /** What the items of a stream are. With a schema in place of classes, they are bare values. */
  stream?: Classes | AnySchema;
  /** The failures that reach the caller as themselves. */
  throws?: Classes;
  /** Each publisher keeps its last one for listeners that come later. */
  retain?: boolean;
}

type InstanceOf<Listed> = Listed extends readonly (infer Entry)[]
  ? InstanceOf<Entry>
  : Listed extends AnyClass<infer M>
    ? M
    : Listed extends () => infer Later
      ? InstanceOf<Later>
      : Listed extends AnySchema
        ? output<Listed>
        : never;

/** What a handler gives. For a schema, that is what a constructor would take. */
type Returned<Listed> = Listed extends AnySchema
  ? GivenFields<{ value: Listed }>["value" & keyof GivenFields<{ value: Listed }>]
  : Listed extends () => infer Later
    ? Returned<Later>
    : InstanceOf<Listed>;

// A bare `void` would accept any return value, and so hide a forgotten `reply`.
type Answer<C> = C extends { stream: infer Listed }
  ? AsyncIterable<Returned<Listed>> | Generator<Returned<Listed>>
  : C extends { reply: infer Listed }
    ? Returned<Listed> | Promise<Returned<Listed>>
    : void | Promise<void>;

// Declared as a class so that `{ ...message }` loses the methods and is no longer a message.
/** What every message has besides its fields. */
export declare class Instance<Name extends string, Shape, C> {
  /** The name it travels under. A `switch` on it narrows a union of messages. */
  readonly messageName: Name;
  /** For the compiler only: it does not exist at run time. */
  readonly "~types": { contract: C; sentWith: C extends { stream: {} } ? "bus.stream()" : "bus.request()" };
  /** A validated copy with some fields changed. */
  with(changes: Partial<Init<Shape>>): this;
  /** Whether `other` is the same kind of message with deeply equal fields. */
  equals(other: unknown): boolean;
  /** Such as `Person(first="Ada", id=1)`. */
  toString(): string;
  /** The envelope as JSON data. Throws `unserializable` for what JSON would change. */
  toJSON(): Record<Name, unknown>;
  /** The handler that `bus.handle(Class)` uses, if the class declares one. */
  respond?(context: Context): Answer<C>;
}

/** The class that `Message()` or `Failure()` makes. */
export interface MessageClass<Name extends string, Shape, C, Base = unknown> {
  /** Validates the fields and fills in defaults. Throws `invalid`. */
  new (...fields: Arguments<Shape>): Instance<Name, Shape, C> & Values<Shape> & Base;
  readonly prototype: Instance<Name, Shape, C> & Values<Shape> & Base;
  /** The name its instances travel under. */
  readonly messageName: Name;
  /** A schema for a field that holds an instance of this class. It travels as bare fields. */
  schema<M>(this: { prototype: M }): Field<M>;
}

/** An instance of any message class. `Via` narrows it to those sent with one method. */
export interface AnyMessage<Via = string> {
  /** The name it travels under. */
  readonly messageName: string;
  readonly "~types": { contract: unknown; sentWith: Via };
  /** The envelope as JSON data. */
  toJSON(): unknown;
}

/** Any message class. */
export interface AnyClass<M = AnyMessage> {
  new (fields: any): M;
  /** The name its instances travel under. */
  readonly messageName: string;
}

/** What a request for `M` resolves to. */
export type Reply<M extends AnyMessage> = M extends { "~types": { contract: { reply: infer Listed } } }
  ? InstanceOf<Listed>
  : undefined;

/** What a stream for `M` yields. */
export type Item<M extends AnyMessage> = M extends { "~types": { contract: { stream: infer Listed } } }
  ? InstanceOf<Listed>
  : never;

/** A function that answers `M` as its contract says. */
export type Handler<M extends AnyMessage> = (message: M, context: Context) => Answer<M["~types"]["contract"]>;
