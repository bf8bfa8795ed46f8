import fc from "fast-check";
import type * as Postbus from "postbus";
import * as make from "./composites.js";
import { Draw, type Drawing, type Flavour, type Kind, Kit, type Side } from "./kind.js";
import { codecs, common, forbidden, number, rare, text } from "./leaves.js";

const one = <T>(options: readonly T[]) => fc.constantFrom(...options);
const weighted = (...options: [number, fc.Arbitrary<Kind>][]) =>
  fc.oneof({ withCrossShrink: true }, ...options.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const from = <T extends unknown[]>(build: (...parts: T) => Kind, ...parts: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.tuple<T>(...parts).map((given) => build(...given));
const some = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength });

const leaves = weighted([4, one(common)], [6, one(rare)], [1, one(codecs)]);
const modes = one(["object", "object", "strictObject", "looseObject"]);

// Few keys, so that the options of a union and the sides of an intersection overlap.
const shapes = (kinds: fc.Arbitrary<Kind>, minLength = 0): fc.Arbitrary<make.Shape> =>
  fc.uniqueArray(fc.tuple(one(["a", "b", "c", "1", "é-k"]), weighted([50, kinds], [1, one([forbidden])])), {
    selector: ([key]) => key,
    minLength,
    maxLength: 3,
  });

const objects = (kinds: fc.Arbitrary<Kind>, minLength = 0) =>
  from(
    make.object,
    shapes(kinds, minLength),
    fc.oneof({ weight: 5, arbitrary: modes }, { weight: 1, arbitrary: kinds }),
  );

/** The kinds themselves, and the same under one or two of `.optional()`, `.default()`, `.refine()` and the like. */
function modified(kinds: fc.Arbitrary<Kind>): fc.Arbitrary<Kind> {
  const once = (inner: fc.Arbitrary<Kind>) =>
    weighted(
      [12, inner],
      [4, from(make.wrapped, one(["optional", ...make.WRAPPERS]), inner)],
      [2, from(make.withFallback, one(["_default", "prefault", "catch"] as const), inner, fc.nat(9), fc.boolean())],
      [2, from(make.checked, one(make.CHECK_NAMES), inner)],
    );
  return once(once(kinds));
}

function around(inner: fc.Arbitrary<Kind>): fc.Arbitrary<Kind> {
  const object = objects(inner);
  const record = from(make.record, one(make.RECORD_NAMES), inner);
  const optionalItems = some(
    inner.map((item) => make.wrapped("optional", item)),
    0,
    2,
  );
  const items = fc.tuple(some(inner, 0, 2), optionalItems).map((parts) => parts.flat());
  const side = weighted([4, object], [1, record]);
  return modified(
    weighted(
      [10, leaves],
      [6, object],
      [5, from(make.array, inner, one([[], [], [], [1, 1000], [0, 2], [2, 2]]))],
      [2, from(make.tuple, items, fc.option(inner, { nil: undefined, freq: 2 }))],
      [3, record],
      [1, from(make.map, fc.oneof(one([text, number]), inner), inner)],
      [1, from(make.set, inner, fc.boolean())],
      [2, from(make.union, some(inner, 1, 3), one(["union", ...make.UNIONS]))],
      [2, from(make.union, some(object, 2, 3), one(["union", ...make.UNIONS]))],
      [2, from(make.tagged, some(fc.tuple(shapes(inner), modes), 1, 3), fc.boolean())],
      [2, from(make.intersection, side, side)],
      [1, from(make.tree, inner)],
      [1, from(make.nest, inner)],
      [1, one([...common, make.array(number), make.object([["a", text]])]).map((kind) => make.boxed(kind, kind))],
      [2, from(make.nested, object)],
      [1, from(make.oneOf, some(object, 1, 2))],
    ),
  );
}

const shallow = around(modified(leaves));
const fields = weighted([2, shallow], [3, around(shallow)], [1, around(around(shallow))]);
const wholes = weighted([6, objects(fields, 1)], [1, from(make.checked, one(make.CHECK_NAMES), objects(fields, 1))]);
/** Enough rows to be packed. */
const tables = fields.map((row) => make.object([["rows", make.array(row)]]));

export interface Case {
  /** The fields of a class. */
  kind: Kind;
  drawings: Drawing[];
}

function casesOf(kinds: fc.Arbitrary<Kind>, drawings: Omit<Drawing, "seed">[]): fc.Arbitrary<Case> {
  return fc.tuple(kinds, fc.noShrink(fc.nat())).map(([kind, seed]) => ({
    kind,
    drawings: drawings.map((drawing, index) => ({ ...drawing, seed: seed + index * 7919 })),
    [fc.toStringMethod]: () => kind.text,
  }));
}

/** A schema, with several values for it: one class serves many messages, and may keep state between them. */
export const cases = fc.noBias(
  fc.oneof(
    { weight: 30, arbitrary: casesOf(wholes, [{}, { spoil: 0.1 }, {}, { spoil: 0.2 }, { spoil: 0.4 }, {}]) },
    { weight: 1, arbitrary: casesOf(tables, [{ long: 300 }, { long: 300, spoil: 0.1 }]) },
  ),
);

/** A case's class, as one release declares it. A request of it is answered with another of the same class. */
export class Subject {
  readonly kit: Kit;
  readonly Box: any;

  constructor(
    readonly postbus: typeof Postbus,
    flavour: Flavour,
    readonly kind: Kind,
  ) {
    this.kit = new Kit(postbus, flavour);
    this.Box = postbus.Message("Box", kind.schema(this.kit), { reply: () => this.Box });
  }

  fields(side: Side, drawing: Drawing): any {
    return this.kit.uncounted(() => new Draw(this.kit, side, drawing).fields(this.kind));
  }

  /** A message, unless the drawing turns out to be invalid. */
  message(drawing: Drawing): any {
    try {
      return this.kit.uncounted(() => new this.Box(this.fields("held", drawing)));
    } catch {
      return undefined;
    }
  }
}
