// Copying a value alongside its forms. A step that meets a problem just throws, and `path` then says where it was.
import { formsAt, type Forms } from "../codec/forms.js";
import type { Fields } from "../values.js";

export interface Walk {
  readonly path: (string | number)[];
  readonly parents: object[];
}

type Step<W> = (value: unknown, forms: Forms, walk: W) => unknown;

/** Returned by a step to leave a field out. */
export const OMIT: unique symbol = /* @__PURE__ */ Symbol("omit");

function enter(value: object, { parents }: Walk): void {
  if (parents.includes(value)) throw new Error("it contains itself. Refer to it by an id instead.");
  parents.push(value);
}

export function mapItems<W extends Walk>(items: Iterable<unknown>, forms: Forms, walk: W, step: Step<W>): unknown[] {
  enter(items, walk);
  const copy: unknown[] = [];
  for (const item of items) {
    walk.path.push(copy.length);
    copy.push(step(item, formsAt(forms, copy.length), walk));
    walk.path.pop();
  }
  walk.parents.pop();
  return copy;
}

export function mapFields<W extends Walk>(fields: object, forms: Forms, walk: W, step: Step<W>): Fields {
  enter(fields, walk);
  // After a spread even "__proto__" is an own key, so assigning to it cannot reach a prototype.
  const copy: Fields = { ...fields };
  for (const key of Object.keys(copy)) {
    walk.path.push(key);
    const before = copy[key];
    const after = step(before, formsAt(forms, key), walk);
    if (after === OMIT) delete copy[key];
    else if (after !== before) copy[key] = after;
    walk.path.pop();
  }
  walk.parents.pop();
  return copy;
}
