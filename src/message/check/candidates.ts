// Which options of a union are worth trying for a value. An option is left out only if it is sure to refuse.
import { indexOfClass } from "../definition.js";
import { perNode, type Node } from "../schema/node.js";
import type { Fields } from "../values.js";
import { constantsOf, coreOf, NULL, OBJECT, possibleTypes, typeOf, UNDEFINED } from "./outline.js";
import { HELD, WIRE, type Side } from "./run.js";

interface FieldOutline {
  readonly key: string;
  readonly types: number;
  readonly constants: unknown[] | undefined;
}

/** The fields of an object's schema; `undefined` for any other schema. */
const fieldsOf = /* @__PURE__ */ perNode((node, side: Side): FieldOutline[] | undefined => {
  const { foreign, keys, parts } = coreOf(node, side);
  return (foreign ? undefined : keys)?.flatMap((key, at) =>
    // zod passes over the one, and its older releases over the other.
    key === "__proto__" || typeof key !== "string"
      ? []
      : { key, types: possibleTypes(parts[at]!, side), constants: constantsOf(parts[at]!, side) },
  );
});

function objectTest(option: Node, side: Side): (value: Fields) => boolean {
  const { nesting } = coreOf(option, side).marks;
  if (nesting && side === HELD) return (value) => indexOfClass(nesting.classes, value) >= 0;
  const fields = fieldsOf(option, side) ?? [];
  return (value) =>
    fields.every(({ key, types, constants }) => {
      const field = value[key];
      return field == null ? types & typeOf(field) : !constants || constants.includes(field);
    });
}

export interface Chooser {
  /** Indexes into the union's options, in order. */
  readonly candidates: (value: unknown) => readonly number[];
  /** The candidates by a value's type and tag alone, which may be more. */
  readonly optionsFor: (type: number, tag: unknown) => readonly number[];
  /** `optionsFor` a value. */
  readonly glance: (value: unknown) => readonly number[];
  /** The key of the tag. */
  readonly key: string | undefined;
  /** Every option has constants of its own under one key, which cannot be left out. */
  readonly tagged: boolean;
}

export const chooserOf: (union: Node, side: Side) => Chooser = /* @__PURE__ */ perNode((union, side: Side) => {
  const options = union.parts;
  const byType: number[][] = [];
  const ofType = (type: number): number[] =>
    (byType[type] ??= options.flatMap((option, at) => (possibleTypes(option, side) & type ? at : [])));
  const objects = ofType(OBJECT);
  const tests: ((value: Fields) => boolean)[] = [];

  const key =
    union.discriminator ??
    tagKey(
      objects.map((at) => options[at]!),
      side,
    );
  const tags = options.map((option) => (key === undefined ? undefined : constantsOf(option, side, key)));
  const untagged = objects.filter((at) => !tags[at]);
  const byTag = new Map<unknown, number[]>();
  for (const at of objects) for (const tag of tags[at] ?? []) byTag.set(tag, [...(byTag.get(tag) ?? untagged), at]);
  for (const list of byTag.values()) list.sort((a, b) => a - b);

  const mayLackTag = (option: Node): unknown =>
    (fieldsOf(option, side)?.find((field) => field.key === key)?.types ?? UNDEFINED) & (NULL | UNDEFINED);
  const tagged = tags.every(Boolean) && [...byTag.values()].every((list) => !list[1]) && !options.some(mayLackTag);
  const withoutTag = tagged ? [] : objects;
  const optionsFor = (type: number, tag: unknown): number[] =>
    type !== OBJECT ? ofType(type) : tag == null ? withoutTag : (byTag.get(tag) ?? untagged);
  function glance(value: unknown): number[] {
    const type = typeOf(value);
    return optionsFor(type, type === OBJECT && key !== undefined ? (value as Fields)[key] : undefined);
  }
  return {
    key,
    tagged,
    optionsFor,
    glance,
    candidates(value) {
      const listed = glance(value);
      if (listed.length < 2 || typeOf(value) !== OBJECT) return listed;
      return listed.filter((at) => (tests[at] ??= objectTest(options[at]!, side))(value as Fields));
    },
  };
});

/** The key whose constants tell the most options apart. */
function tagKey(options: Node[], side: Side): string | undefined {
  const tags = new Map<string, Set<unknown>>();
  for (const { key, constants } of options.flatMap((option) => fieldsOf(option, side) ?? [])) {
    if (constants) tags.set(key, (tags.get(key) ?? new Set()).add(constants[0]));
  }
  return [...tags].sort((a, b) => b[1].size - a[1].size)[0]?.[0];
}

/** Whether `rival` might accept the wire form of a value of `option`. */
export function mayClaim(rival: Node, option: Node): boolean {
  const shared = possibleTypes(rival, WIRE) & possibleTypes(option, WIRE);
  const [wanted, given] = [fieldsOf(rival, WIRE), fieldsOf(option, WIRE)];
  if (shared !== OBJECT || !wanted || !given) return shared > 0;
  return wanted.every(({ key, types, constants }) => {
    const field = given.find((each) => each.key === key);
    if (!field) return types & UNDEFINED || coreOf(option, WIRE).rest;
    const common = types & field.types;
    if (!constants || !field.constants || common & (NULL | UNDEFINED)) return common;
    return constants.some((constant) => field.constants!.includes(constant));
  });
}
