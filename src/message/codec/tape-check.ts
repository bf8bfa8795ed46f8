// Checks a value while it is read from a tape, which saves a walk over all its objects. Only containers that are just as
// their schema says are opened here. Every other value is read whole and given to its ordinary check, so the result is
// always what that check would give.
import { chooserOf } from "../check/candidates.js";
import { compile, oneWayAt } from "../check/compile.js";
import { checksOf, judgeOf } from "../check/judge.js";
import { boundsOf } from "../check/leaves.js";
import { hasPlainKeys, staysMissing } from "../check/objects.js";
import { ARRAY as ARRAY_TYPE, certainTypes, OBJECT as OBJECT_TYPE, typeOf } from "../check/outline.js";
import { WIRE, type Check, type Run } from "../check/run.js";
import { branching } from "../check/unions.js";
import { perNode, type Node } from "../schema/node.js";
import { findOneWay } from "../schema/search.js";
import { newList } from "../shape/new-object.js";
import { MOST_FIELDS, type Shape } from "../shape/shape.js";
import { ARRAY, OBJECT, STRING, TAG_BITS, TAG_MASK, type TapeReader } from "./tape.js";

/** Reads and checks the array, or the object of this shape, that comes next. Or reads nothing, and gives `UNOPENED`. */
type Open = (reader: TapeReader, run: Run, shape: Shape | undefined) => unknown;

const UNOPENED = {};

/** How to read the values of one node. */
interface Guide {
  readonly node: Node;
  readonly certain: number;
  /** Both are made when a value first needs one. */
  check: Check | undefined;
  open: Open | undefined;
}

const guideOf = /* @__PURE__ */ perNode((node): Guide => ({
  node,
  certain: certainTypes(node, WIRE),
  check: undefined,
  open: undefined,
}));

function open(guide: Guide, reader: TapeReader, run: Run, shape: Shape | undefined): unknown {
  return (guide.open ??= openerOf(guide.node))(reader, run, shape);
}

function read(guide: Guide, reader: TapeReader, run: Run): unknown {
  const word = reader.peek();
  const tag = word & TAG_MASK;
  if (tag === ARRAY || tag === OBJECT) {
    const result = open(guide, reader, run, tag === OBJECT ? reader.shapeOf(word) : undefined);
    if (result !== UNOPENED) return result;
  }
  const value = reader.read();
  if (typeOf(value) & guide.certain) return value;
  const result = (guide.check ??= compile(guide.node, WIRE))(value, run);
  if (tag === STRING && typeof result === "string" && result === value) reader.prefer(word, result);
  return result;
}

/** What the check of `node` would give for the next value on the tape. */
export function readChecked(node: Node, reader: TapeReader, run: Run): unknown {
  return read(guideOf(node), reader, run);
}

function openerOf(node: Node): Open {
  const { type } = node;
  // It throws for what cannot be checked at all.
  compile(node, WIRE);
  if (!node.foreign && !oneWayAt(node)) {
    if (/^(object|record|array)$/.test(type)) return containerOpener(node);
    if (node.checks.length === 0 && /^(optional|exactOptional|nullable|default|lazy|union)$/.test(type)) {
      if (type !== "union" || !findOneWay(node)) return choiceOpener(node);
    }
  }
  return () => UNOPENED;
}

/** The guide of each field that objects of a shape have, if they need no field added, dropped or moved. */
function guidesFor(node: Node, { keys: given }: Shape): Guide[] | undefined {
  const { keys, parts, rest } = node;
  if (given.includes("__proto__") || !hasPlainKeys(node)) return undefined;
  if (!keys) return given.map(() => guideOf(rest!));
  const guides: Guide[] = [];
  for (const [at, key] of keys.entries()) {
    if (key === given[guides.length]) guides.push(guideOf(parts[at]!));
    else if (key in {} || !staysMissing(parts[at]!, WIRE)) return undefined;
  }
  return guides.length === given.length ? guides : undefined;
}

function containerOpener(node: Node): Open {
  const { keys } = node;
  const item = node.type === "array" ? guideOf(node.rest!) : undefined;
  const { least, most, complete } = boundsOf(item ? node.checks : []);
  const finish = item && complete ? undefined : checksOf(node);
  const judge = judgeOf(node, WIRE, compile);
  const known = new WeakMap<Shape, Guide[] | undefined>();
  let lastShape: Shape | undefined;
  let lastGuides: Guide[] | undefined;

  function lookUp(shape: Shape): Guide[] | undefined {
    if (!known.has(shape)) known.set(shape, item ? undefined : guidesFor(node, shape));
    // The keys of a large record should not outlive its message.
    if (shape.keys.length > MOST_FIELDS) return known.get(shape);
    return (lastGuides = known.get((lastShape = shape)));
  }

  return (reader, run, shape) => {
    const guides = shape && (shape === lastShape ? lastGuides : lookUp(shape));
    if (shape === undefined ? item === undefined : guides === undefined) return UNOPENED;
    const start = reader.at;
    const count = guides === undefined ? reader.peek() >> TAG_BITS : guides.length;
    if (count < least || count > most) return UNOPENED;
    reader.enter(count);
    const values = shape === undefined ? newList(count) : run.borrow(count);
    const { stopsEarly } = run;
    if (keys === undefined) run.stopsEarly = true;
    for (let at = 0; at < count; at++) {
      if (guides !== undefined && (at = reader.readCertain(values, at, guides)) === count) break;
      const result = (values[at] = read(item ?? guides![at]!, reader, run));
      if (!run.refuses(result)) continue;
      run.stopsEarly = stopsEarly;
      // The judge wants the results so far in the places of their schemas, of which a record's key has the first.
      const done: unknown[] = [];
      for (; at >= 0; at--) done[keys ? keys.indexOf(shape!.keys[at]!) : at + node.parts.length] = values[at];
      if (shape !== undefined) run.giveBack();
      return judge(reader.readAt(start), run, done);
    }
    run.stopsEarly = stopsEarly;
    const output = shape === undefined ? values : shape.make(values);
    if (shape !== undefined) run.giveBack();
    return finish ? finish(output, run) : output;
  };
}

/** For a wrapper, which has one schema inside it, and for a union, if just one option can take the value. */
function choiceOpener(node: Node): Open {
  const { type, discriminator } = node;
  const chooser = type === "union" ? chooserOf(node, WIRE) : undefined;
  if (discriminator && !chooser!.tagged) return () => UNOPENED;
  const guides = node.parts.map((part) => guideOf(part));
  const level = judgeOf(node, WIRE, compile);
  const judge = chooser && !discriminator ? branching(level) : level;

  return (reader, run, shape) => {
    const start = reader.at;
    let at = 0;
    if (chooser !== undefined) {
      const tag = shape && reader.peekField(shape.keys.indexOf(chooser.key!));
      if (shape && tag === undefined && chooser.key !== undefined) return UNOPENED;
      const listed = chooser.optionsFor(shape ? OBJECT_TYPE : ARRAY_TYPE, tag);
      if (listed.length !== 1) return UNOPENED;
      at = listed[0]!;
    }
    const result = open(guides[at]!, reader, run, shape);
    const stands = type === "lazy" || (!run.refuses(result) && (result !== undefined || chooser));
    return stands ? result : judge(reader.readAt(start), run, Object.assign([], { [at]: result }));
  };
}
