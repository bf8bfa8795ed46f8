import { oneWayAt } from "../check/compile.js";
import { inputsOf } from "../check/inputs.js";
import { fixedKeysOf } from "../check/objects.js";
import { validateHeld } from "../check/validate.js";
import { toEnvelope } from "../codec/envelope.js";
import { define, DEFINITION, type Definition, type MakeBox } from "../definition.js";
import type { Envelope } from "../envelope-name.js";
import { invalid } from "../issues.js";
import { envelopeToJSON } from "../json/write.js";
import { assigner } from "../shape/shape.js";
import type {
  AnyClass,
  AnyMessage,
  Contract,
  Field,
  KeysOf,
  MessageClass,
  Refuse,
  ReservedName,
  ShapeOf,
} from "../types.js";
import { isObject, isPlain, type Fields } from "../values.js";
import { equal } from "./equal.js";
import { classField } from "./field.js";
import { fieldsOf } from "./fields-of.js";
import { print } from "./print.js";

export const RESERVED: readonly ReservedName[] = [
  "with",
  "equals",
  "respond",
  "messageName",
  "constructor",
  "toString",
  "toJSON",
  "then",
  "__proto__",
];

/** With a catch-all, the sender picks the keys, and must not get to replace a method. */
function refuseTaken(instance: object, values: Fields, { name, root }: Definition, reserved: readonly string[]): void {
  const isTaken = (key: string): boolean => (key in instance || reserved.includes(key)) && !root().keys?.includes(key);
  const taken = Object.keys(values).find(isTaken);
  if (taken) throw invalid(name, [{ path: [taken], message: "This field name is reserved" }]);
}

/** The class behind both `Message()` and `Failure()`. The constructor of `Base` gets the validated fields. */
export function makeClass(
  Base: new (fields: Fields) => object,
  reserved: readonly string[],
  name: string,
  fields: object = {},
  contract: Contract = {},
): AnyClass {
  const definition = define(name, fields, contract, reserved, Message as MakeBox);
  const assign = assigner(name, () => fixedKeysOf(definition.root()));

  class Made extends Base {
    static readonly messageName = name;
    static readonly [DEFINITION] = definition;
    declare readonly "~types": AnyMessage["~types"];

    constructor(given: unknown = {}) {
      const checked = validateHeld(definition, given);
      const { fields: values, conversions } = checked;
      if (conversions.length > 0 && !(isObject(values) && isPlain(values))) {
        throw invalid(name, [{ path: [], message: "A oneWay() around a whole class must give a plain object" }]);
      }
      super(values);
      if (definition.loose) refuseTaken(this, values, definition, reserved);
      if (conversions.length > 0) oneWayAt(conversions[0]!.node)!.keep(this, checked);
      // Read-only for the compiler alone. Freezing would forbid a subclass its own properties, and a read-only
      // descriptor for each field would double the cost of a small message.
      assign(this, values);
    }

    static schema(): Field<AnyMessage> {
      return classField(this);
    }

    get messageName(): string {
      return name;
    }

    with(changes: Fields): AnyMessage {
      const type = this.constructor as AnyClass;
      const inputs = inputsOf(this);
      return inputs
        ? oneWayAt(inputs.conversions[0]!.node)!.change(type, inputs, changes)
        : new type({ ...fieldsOf(this), ...changes });
    }

    equals(other: unknown): boolean {
      return equal(this, other);
    }

    override toString(): string {
      return print(this);
    }

    toJSON(): Envelope {
      return envelopeToJSON(toEnvelope(this), [Made]);
    }
  }
  return Object.defineProperty(Made, "name", { value: name });
}

/**
 * Makes a message class, to extend or to use as it is.
 *
 * ```ts
 * class Add extends Message("Add", { a: z.number(), b: z.number() }, { reply: Sum }) {}
 * ```
 *
 * @param name What it travels under. It is spelled out because minifiers rename classes.
 * @param fields A zod shape or a `z.object()`, from `zod` or `zod/mini`; or a `oneWay()` that gives an object.
 * @param contract How it is answered.
 */
export function Message<Name extends string, Declared extends object = {}, C extends Contract = {}>(
  name: Name,
  fields?: Declared & Refuse<KeysOf<Declared> & ReservedName, "this field name is reserved">,
  contract?: C &
    Refuse<Exclude<keyof C, keyof Contract>, "a contract has only reply, stream, throws and retain"> &
    Refuse<"reply" extends keyof C ? keyof C & "stream" : never, "a contract has reply or stream, not both">,
): MessageClass<Name, ShapeOf<Declared>, C> {
  return makeClass(class {}, RESERVED, name, fields, contract) as unknown as MessageClass<Name, ShapeOf<Declared>, C>;
}
