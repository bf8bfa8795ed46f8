// Checking the fields of a whole message.
import { BusError, textOf } from "../../errors.js";
import type { Definition } from "../definition.js";
import { invalid } from "../issues.js";
import type { Node } from "../schema/node.js";
import { finder } from "../schema/search.js";
import { NO_ASYNC } from "../schema/unsupported.js";
import { invalidFields } from "../schema/wording.js";
import { isAsyncError } from "../schema/zod.js";
import type { AnyClass, AnyMessage } from "../types.js";
import type { Fields } from "../values.js";
import { compile, oneWayAt } from "./compile.js";
import { alreadyChecked, instantiate, type Checked } from "./instances.js";
import { byZod } from "./judge.js";
import { HELD, Run, WIRE, type Check, type Side } from "./run.js";

const findConversion = /* @__PURE__ */ finder(({ type }) => /^(codec|class|oneWay)$/.test(type));

/** Fields that are still to be made. */
export interface Unread {
  /** Makes them and checks them at once. */
  check(root: Node, run: Run): unknown;
  read(): unknown;
}

/** A class's checks, by side. */
interface RootChecks {
  readonly root: Node;
  readonly sides: (Check | undefined)[];
}

function rootChecksOf(definition: Definition): RootChecks {
  return (definition.checks ??= { root: definition.root(), sides: [undefined, undefined] }) as RootChecks;
}

function check({ root, sides }: RootChecks, side: Side, value: unknown, run: Run, unread?: Unread): unknown {
  try {
    return unread ? unread.check(root, run) : (sides[side] ??= compile(root, side))(value, run);
  } catch (error) {
    // A value that contains itself has overflowed the stack. Classic zod can parse one.
    if (!/call stack|recursion/.test(textOf(error)) || findConversion(root)) throw error;
    return byZod(root)(unread ? unread.read() : value, run);
  }
}

/** Most runs can serve again. */
let spareRun: Run | undefined;
const NO_CONVERSIONS: Checked["conversions"] = [];

function startRun(incoming: boolean, inPlace: boolean): Run {
  const run = spareRun ?? new Run(incoming, inPlace);
  spareRun = undefined;
  run.incoming = incoming;
  run.inPlace = inPlace;
  return run;
}

function checkedOf(definition: Definition, result: unknown, run: Run): Checked {
  if (run.refuses(result)) throw invalidFields(definition.name, result.parsed.issues);
  const isSpare = run.renew();
  if (isSpare) spareRun = run;
  return { definition, fields: result as Fields, conversions: isSpare ? NO_CONVERSIONS : run.conversions };
}

/** The fields for a new instance, from the argument of its constructor. */
export function validateHeld(definition: Definition, given: unknown): Checked {
  const known = alreadyChecked(definition, given);
  if (known && known.fields === given) return known;
  const checks = rootChecksOf(definition);
  const run = startRun(false, false);
  let result: unknown;
  try {
    const converted = known?.conversions[0];
    result = converted ? oneWayAt(converted.node)!.revise(given, known, run) : check(checks, HELD, given, run);
  } catch (error) {
    throw isAsyncError(error) ? new TypeError(`${definition.name}: ${NO_ASYNC}`) : threw(definition, error);
  }
  return checkedOf(definition, result, run);
}

/** An instance of `type`, from fields in wire form. With `inPlace`, nobody else holds them, and it may keep them. */
export function validateIncoming(
  type: AnyClass,
  definition: Definition,
  fields: unknown,
  inPlace = false,
  unread?: Unread,
): AnyMessage {
  try {
    const run = startRun(true, inPlace);
    return instantiate(type, checkedOf(definition, check(rootChecksOf(definition), WIRE, fields, run, unread), run));
  } catch (error) {
    throw error instanceof BusError && error.code === "invalid" ? error : threw(definition, error);
  }
}

function threw({ name }: Definition, error: unknown): BusError {
  return invalid(name, [{ path: [], message: isAsyncError(error) ? NO_ASYNC : textOf(error) }], error);
}
