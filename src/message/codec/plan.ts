// How to write the values at one place in a schema. A plan is worked out when a value first gets there, and learns the
// keys of its objects, so that writing one takes no look-up.
import { WIRE } from "../check/run.js";
import type { Definition } from "../definition.js";
import { findSpecial } from "../schema/search.js";
import { Shape } from "../shape/shape.js";
import { fieldsOf, formsAt, formsOf, UNDESCRIBED, type Form, type Forms } from "./forms.js";

/** A record may have new keys each time, so the plans are dropped when they hold about this many bytes of them. */
const MOST_LEARNED = 2 ** 21;
const BYTES_PER_KEY = 128;

let plans = /* @__PURE__ */ new WeakMap<Forms | Definition, Plan>();
let learned = 0;
let lastSent: Definition | undefined;
let lastPlan: Plan | undefined;

export function planOf(forms: Forms): Plan {
  let plan = plans.get(forms);
  if (!plan) plans.set(forms, (plan = new Plan(forms)));
  return plan;
}

export function rootPlanOf(definition: Definition): Plan {
  if (definition === lastSent) return lastPlan!;
  let plan = plans.get(definition);
  if (!plan) plans.set(definition, (plan = planOf(formsOf(definition.root(), WIRE))));
  lastSent = definition;
  return (lastPlan = plan);
}

/** Call it between messages. */
export function forgetIfFull(): void {
  if (learned < MOST_LEARNED) return;
  plans = new WeakMap();
  learned = 0;
  lastSent = lastPlan = undefined;
}

/** A run of keys. Objects with the same keys in the same order end at the same step. */
export class Step {
  readonly key: string;
  /** `undefined` if the key is not declared, and is left out. */
  readonly plan: Plan | undefined;
  /** A single value here needs no more than a copy. */
  readonly copies: boolean;
  /** The step that came next the last time. */
  #recent: Step | undefined;
  /** While it is above 0, a string here is looked for among those on the tape. See `TapeWriter`. */
  patience = 24;
  readonly #previous: Step | undefined;
  #others: Map<string, Step> | undefined;
  #shape: Shape | undefined;

  constructor(key: string, plan?: Plan, previous?: Step) {
    this.key = key;
    this.plan = plan;
    this.copies = !!plan && !plan.special;
    this.#previous = previous;
  }

  get shape(): Shape {
    if (this.#shape) return this.#shape;
    const keys = this.plan ? [this.key] : [];
    for (let step = this.#previous; step; step = step.#previous) if (step.plan) keys.push(step.key);
    learned += 8 * keys.length;
    return (this.#shape = new Shape(keys.reverse()));
  }

  /** The next step in an object of `forms`. */
  to(key: string, forms: Forms): Step {
    const recent = this.#recent;
    return recent !== undefined && recent.key === key ? recent : this.#find(key, forms);
  }

  #find(key: string, forms: Forms): Step {
    let next = this.#others?.get(key);
    if (!next) {
      const inside = formsAt(forms, key);
      next = new Step(key, inside.length > 0 ? planOf(inside) : undefined, this);
      learned += BYTES_PER_KEY + key.length;
      if (this.#recent) (this.#others ??= new Map([[this.#recent.key, this.#recent]])).set(key, next);
    }
    return (this.#recent = next);
  }
}

/** Whether a value of this form must go through its `options`; a plain copy would not do. */
function isSpecial({ kind, node, options }: Form): boolean {
  return !!options && (kind !== "union" || !!findSpecial(node!));
}

export class Plan {
  readonly forms: Forms;
  readonly special: readonly Form[] | undefined;
  /** It is a `z.unknown()`. */
  readonly unknown: boolean;
  /** Whatever object is here is sent as its fields. */
  readonly hasFields: boolean;
  /** The class of a `z.instanceof()`. */
  readonly instances: Function | undefined;
  /** Its keys are data. */
  readonly isRecord: boolean;
  readonly firstStep = new Step("");
  /** How many items of a list have a schema of their own. */
  readonly fixed: number;
  /** How many values the last row here had. */
  singles = 0;
  #copiesItems: boolean | undefined;
  readonly #items: Plan[] = [];
  /** Of the form that was last asked about, which is nearly always the only one. */
  #options: (Plan | undefined)[] = [];
  #optionsOf: Form | undefined;

  constructor(forms: Forms) {
    const [first] = forms;
    const special = forms.filter(isSpecial);
    this.forms = forms;
    this.special = special.length > 0 ? special : undefined;
    this.unknown = !!first && forms.every(({ kind }) => kind === "unknown");
    this.hasFields = first?.kind === "object";
    this.instances = first?.node?.instances;
    this.isRecord = first?.node?.type === "record";
    const fixedIn = ({ kind, node }: Form): number =>
      kind === "array" && node ? (node.type === "map" ? 2 : fieldsOf(node).size) : 0;
    this.fixed = Math.max(0, ...forms.map(fixedIn));
  }

  /** The items of a list here are sent as they are. */
  get copiesItems(): boolean {
    return (this.#copiesItems ??= [...Array(this.fixed + 1).keys()].every((at) => !this.item(at).special));
  }

  item(index: number): Plan {
    const at = index < this.fixed ? index : this.fixed;
    return (this.#items[at] ??= planOf(formsAt(this.forms, at)));
  }

  /**
   * The plan for a value that takes one option of `form`, or with -1, any. With `same`, the value stays what it was, so
   * the other sides of an intersection still apply to it.
   */
  option(form: Form, index: number, same: boolean): Plan {
    if (form !== this.#optionsOf) [this.#optionsOf, this.#options] = [form, []];
    const known = this.#options;
    const place = 2 * index + (same ? 3 : 2);
    if (known[place]) return known[place];
    const options = form.options!();
    const others = same ? this.forms.filter((other) => other !== form) : [];
    const own = options[index] ?? options.flat();
    return (known[place] = planOf(others.length > 0 ? [...new Set([...own, ...others])] : own));
  }
}

export function undescribedPlan(): Plan {
  return planOf(UNDESCRIBED);
}
