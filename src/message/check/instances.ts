// Building instances from checked fields, and the check for a field that holds one.
import { classFor, definitionOf, indexOfClass, type Definition } from "../definition.js";
import { expectedEnvelope, nameOf } from "../envelope-name.js";
import type { Nesting } from "../schema/node.js";
import type { AnyClass, AnyMessage } from "../types.js";
import type { Fields } from "../values.js";
import { HELD, Refusal, refuse, WIRE, type Check, type Compile, type Conversion, type Side } from "./run.js";
import { shared } from "./shared.js";

/** The fields of an instance, with the inputs that its `oneWay()` schemas made them from. */
export interface Checked {
  readonly definition: Definition;
  readonly fields: Fields;
  readonly conversions: readonly Conversion[];
}

/**
 * Calls a constructor with fields that are checked already, or with `given`, which has some of them. Decoding must run
 * the user's constructor, yet not check twice; `underWay` is how the base constructor can tell.
 */
export function instantiate(type: AnyClass, checked: Checked, given: Fields = checked.fields): AnyMessage {
  const outer = shared.underWay;
  shared.underWay = checked;
  try {
    return new type(given);
  } finally {
    shared.underWay = outer;
  }
}

/** What `instantiate` has for the constructor that is running, if anything. */
export function alreadyChecked(definition: Definition, given: unknown): Checked | undefined {
  const underWay = shared.underWay as Checked | undefined;
  const checked = underWay?.definition === definition ? underWay : undefined;
  // A subclass may make other instances before it passes its own fields on, or a copy of them.
  if (checked?.fields === given) shared.underWay = undefined;
  return checked;
}

export function notAnInstance({ classes }: Nesting): string {
  return `Expected an instance of ${classes.map((type) => type.messageName).join(" or ")}, and not of a subclass`;
}

export function instanceCheck(nesting: Nesting, side: Side, compile: Compile): Check {
  const { named } = nesting;
  const classes = nesting.classes as readonly AnyClass[];
  const checks = new Map<AnyClass, Check>();

  return (input, run) => {
    if (indexOfClass(classes, input) >= 0) return input;
    if (side === HELD) return refuse(input, { message: notAnInstance(nesting) });
    const type = named ? classFor(nameOf(input), classes) : classes[0];
    if (!type) return refuse(input, { message: expectedEnvelope(input, classes) });

    const definition = definitionOf(type);
    let check = checks.get(type);
    if (!check) checks.set(type, (check = compile(definition.root(), WIRE)));
    const before = run.conversions.length;
    const fields = check(named ? (input as Fields)[definition.name] : input, run) as Fields;
    const conversions = run.conversions.splice(before);
    if (!(fields instanceof Refusal)) return instantiate(type, { definition, fields, conversions });

    // No instance was made, so the checks of what surrounds it must not run.
    const issues = fields.parsed.issues.map((issue) => ({
      ...issue,
      continue: false,
      path: [...(named ? [definition.name] : []), ...(issue.path ?? [])],
    }));
    return new Refusal({ ...fields.parsed, issues });
  };
}
