// The type of what a constructor takes for a schema: the input of a `oneWay()`, and the decoded side of a codec.
import type { $catchall, input, output } from "./schema/types.js";

type MayBeOmitted = { _zod: { optin: "optional" | "defaulted" } };

/** What sets the type of a `oneWay()` apart. */
export type OneWayMark = { readonly "~oneWay": true };

// Makes compiler errors show `{ name: string }` and not zod's types.
type Flatten<T> = { [Key in keyof T]: T[Key] } & {};

export type GivenFields<Shape> = Flatten<
  { -readonly [Key in keyof Shape as Shape[Key] extends MayBeOmitted ? never : Key]: Given<Shape[Key]> } & {
    -readonly [Key in keyof Shape as Shape[Key] extends MayBeOmitted ? Key : never]?: Given<Shape[Key]> | undefined;
  }
>;

// The input type allows for nested defaults and brands. It will not do only where something inside changes a type.
type Given<Schema> = Schema extends OneWayMark
  ? input<Schema>
  : output<Schema> extends input<Schema>
    ? input<Schema>
    : Schema extends { _zod: { def: infer Def } }
      ? GivenContainer<Schema, Def>
      : never;

type GivenContainer<Schema, Def> = Def extends { type: "object"; shape: infer Shape }
  ? GivenFields<Shape> & GivenOthers<Schema>
  : Def extends { type: "array"; element: infer Item }
    ? Given<Item>[]
    : Def extends { type: "tuple"; items: infer Items; rest: infer Rest }
      ? [...GivenItems<Items>, ...(Rest extends null ? [] : Given<Rest>[])]
      : Def extends { type: "record"; valueType: infer Value }
        ? GivenValues<input<Schema>, Value>
        : Def extends { type: "map"; keyType: infer Key; valueType: infer Value }
          ? Map<Given<Key>, Given<Value>>
          : Def extends { type: "set"; valueType: infer Value }
            ? Set<Given<Value>>
            : GivenWrapper<Schema, Def>;

type GivenWrapper<Schema, Def> = Def extends { type: "union"; options: readonly (infer Option)[] }
  ? Given<Option>
  : Def extends { type: "intersection"; left: infer Left; right: infer Right }
    ? Given<Left> & Given<Right>
    : Def extends { type: "readonly"; innerType: infer Inner }
      ? Frozen<Given<Inner>>
      : Def extends { type: "nonoptional"; innerType: infer Inner }
        ? Exclude<Given<Inner>, undefined>
        : Def extends { innerType: infer Inner } | { getter: () => infer Inner }
          ? Given<Inner> | (Def extends { type: "nullable" } ? null : Extract<input<Schema>, undefined>)
          : Def extends { in: OneWayMark } | { out: OneWayMark }
            ? input<Schema>
            : output<Schema>;

type GivenOthers<Schema> = Schema extends { _zod: { config: infer Config extends { out: object } } }
  ? string extends keyof Config["out"]
    ? unknown extends Config["out"][keyof Config["out"]]
      ? Config["out"]
      : Config extends $catchall<infer Other>
        ? Record<string, Given<Other>>
        : Config["out"]
    : unknown
  : unknown;

type GivenItems<Items> = Items extends readonly [...infer Head, infer Last extends MayBeOmitted]
  ? [...GivenItems<Head>, Given<Last>?]
  : Items extends readonly unknown[]
    ? { -readonly [At in keyof Items]: Given<Items[At]> }
    : never;

type GivenValues<Keyed, Value> = { [Key in keyof Keyed]: Given<Value> };

type Frozen<T> =
  T extends Map<infer Key, infer Value>
    ? ReadonlyMap<Key, Value>
    : T extends Set<infer Value>
      ? ReadonlySet<Value>
      : T | Readonly<T>;
