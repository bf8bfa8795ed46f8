// Writes a message to a tape, in one walk: codecs are encoded, nested classes become fields, and what would arrive
// as something else is refused.
import { mayClaim, chooserOf } from "../check/candidates.js";
import { accepts } from "../check/compile.js";
import { inputsOf } from "../check/inputs.js";
import { HELD, INPUT, Run, WIRE, type FindConversion } from "../check/run.js";
import { indexOfClass } from "../definition.js";
import { perNode, type Node } from "../schema/node.js";
import { findChange, findCodec, finder } from "../schema/search.js";
import { USE_ONE_WAY } from "../schema/unsupported.js";
import { parse, type Parsed } from "../schema/zod.js";
import { bytesOf, isDate, isObject, isPlain, kindOf, tagOf, type Fields } from "../values.js";
import { isTransferable, survivesCloning } from "./cloning.js";
import { bypasses, formsOf, type Form } from "./forms.js";
import { BYTES_PER_VALUE } from "./payload.js";
import { planOf, type Plan } from "./plan.js";
import { TapeWriter } from "./tape-writer.js";
import { CONSTANT, MAP, SET, TapeReader } from "./tape.js";

const USE_A_CODEC = "Describe it with z.codec().";
const ONE_WAY_PIPE = `its pipe cannot run backwards. ${USE_ONE_WAY}`;
const CHANGED = "it no longer fits its schema. Make changes with .with().";

/** A codec cannot encode the value, so a later option of a union may have it. */
class NotEncoded extends Error {}

/** The options of a union that come before this one, and might take its wire form for their own. */
const rivalsOf = /* @__PURE__ */ perNode(({ parts, discriminator }, option: number) =>
  discriminator ? [] : parts.slice(0, option).filter((earlier) => mayClaim(earlier, parts[option]!)),
);

const findPipe = /* @__PURE__ */ finder(({ type }) => type === "pipe");

/** A value that a union has encoded, or failed to. */
interface Attempt {
  readonly value: unknown;
  readonly plan: Plan;
  wire?: unknown;
  moved?: object[];
  error?: unknown;
}

export class Encoder extends TapeWriter {
  /** What `Payload.size` counts beside the words, floats and strings. */
  extra = 0;
  borrowed = false;
  opaque = false;
  moved: object[] | undefined;
  /** The walk is inside a `transfer()`. */
  #moving = false;
  /** A union around the value has further options to try. */
  #tentative = false;
  #converted: FindConversion | undefined;
  #run: Run | undefined;
  /** What unions have encoded inside options that may still fail, and inside those that have. */
  readonly #attempts: Attempt[] = [];
  #discarded: Map<unknown, Attempt> | undefined;

  /** The path of the value that could not be written, up to where it first runs in a circle. */
  get path(): PropertyKey[] {
    const seen = new Set<object>();
    const steps = this.trail.reverse();
    const end = steps.findIndex(([container], depth) => seen.add(container).size === depth);
    return steps.slice(0, end < 0 ? undefined : end).map(([, key]) => key);
  }

  writeMessage(message: object, plan: Plan, name?: string): void {
    const outer = this.#converted;
    const inputs = inputsOf(message);
    const fields = inputs?.instance ?? message;
    this.#converted = inputs?.find;
    if (name !== undefined) this.writeFields({ [name]: fields }, plan);
    else if (plan.hasFields) this.writeFields(fields as Fields, plan);
    else this.write(fields, plan);
    this.#converted = outer;
  }

  protected override writeSpecial(value: unknown, plan: Plan): boolean {
    const form = value == null ? plan.special!.find((each) => !bypasses(each, value)) : plan.special![0];
    if (!form) return false;
    const { kind, node } = form;
    if (kind === "transfer") {
      const outer = this.#moving;
      this.#moving = true;
      this.write(value, plan.option(form, 0, true));
      this.#moving = outer;
    } else if (kind === "oneWay") {
      const conversion = this.#converted?.(node!, value);
      if (!conversion && node!.marks.oneWay) throw new Error(CHANGED);
      this.write(conversion ? conversion.input : value, plan.option(form, conversion ? 0 : 1, !conversion));
    } else if (kind === "codec" || kind === "pipe") {
      const encoded = this.#reverse(node!, value);
      this.write(encoded, plan.option(form, 0, encoded === value));
    } else {
      const { nesting } = node!.marks;
      const at = nesting ? indexOfClass(nesting.classes, value) : -1;
      const name = nesting?.named ? nesting.classes[at]?.messageName : undefined;
      if (at >= 0) this.writeMessage(value as object, planOf(formsOf(node!.parts[at]!, WIRE)), name);
      // A `oneWay()` runs once at the sender, so nothing in it can be asked which option took the input.
      else if (form.side === INPUT) this.write(value, plan.option(form, -1, true));
      else if (nesting) throw new Error(CHANGED);
      else this.#writeUnion(value, plan, form);
    }
    return true;
  }

  /** Takes a value back through a codec or a pipe, to its input side. */
  #reverse(node: Node, value: unknown): unknown {
    const { encode } = node;
    const [input, output] = node.parts as [Node, Node];
    const chained = findCodec(output)?.length;
    const parsed: Parsed = chained
      ? parse(output.schema, value, { async: false, direction: "backward" })
      : { value, issues: [] };
    const encoded = encode && parsed.issues.length === 0 ? encode(parsed.value, parsed) : parsed.value;
    if (parsed.issues.length > 0) throw new NotEncoded(parsed.issues[0]!.message ?? "its codec refused it.");
    if (encode ? this.#tentative : findChange(output)) {
      if (this.#holds(input, encoded)) return encoded;
      throw new NotEncoded(encode ? "its codec gives what it would not read." : ONE_WAY_PIPE);
    }
    return encoded;
  }

  #holds(node: Node, value: unknown): boolean {
    const run = (this.#run ??= new Run(false, false));
    run.converted = this.#converted ?? ((): undefined => undefined);
    return accepts(node, HELD, value, run);
  }

  #writeUnion(value: unknown, plan: Plan, form: Form): void {
    // The output of a `oneWay()` may look like a value of any option, so the one that made it has been noted.
    const noted = this.#converted?.(form.node!, value)?.input as Node | undefined;
    const candidates = noted ? [form.node!.parts.indexOf(noted)] : chooserOf(form.node!, HELD).candidates(value);
    if (candidates.length === 1 && rivalsOf(form.node!, candidates[0]).length === 0) {
      return this.write(value, plan.option(form, candidates[0]!, true));
    }
    // Each option of a recursive union would otherwise encode all that is below it again.
    let attempt = this.#discarded?.get(value);
    if (attempt?.plan === plan && isObject(value)) this.#discarded!.delete(value);
    else attempt = this.#tryOptions(value, plan, form, candidates);
    if (this.#tentative) this.#attempts.push(attempt);
    if (attempt.error === CHANGED)
      throw new Error(findPipe(form.node!)?.length ? `${ONE_WAY_PIPE} Or ${CHANGED}` : CHANGED);
    if (attempt.error) throw attempt.error;
    for (const each of attempt.moved ?? []) (this.moved ??= []).push(each);
    if (typeof attempt.wire === "string") this.extra += attempt.wire.length / BYTES_PER_VALUE;
    this.keep(attempt.wire);
  }

  /** Encodes with the first option that can, and takes the result back off the tape to see how it would be read. */
  #tryOptions(value: unknown, plan: Plan, form: Form, candidates: readonly number[]): Attempt {
    const union = form.node!;
    const attempt: Attempt = { value, plan, error: CHANGED };
    const { wordCount, floatCount, depth } = this;
    const [tentative, moving, converted] = [this.#tentative, this.#moving, this.#converted];
    const [restCount, movedCount, stringCount] = [this.rest.length, this.moved?.length ?? 0, this.strings.length];
    const [attemptCount, shapeCount] = [this.#attempts.length, this.shapes.length];
    for (const at of candidates) {
      if (candidates.length > 1 && !this.#holds(union.parts[at]!, value)) continue;
      this.#tentative ||= at !== candidates.at(-1);
      try {
        this.write(value, plan.option(form, at, true));
        attempt.wire = new TapeReader(this).readAt(wordCount);
        attempt.error = undefined;
      } catch (error) {
        if (!(error instanceof NotEncoded) || !this.#tentative) throw error;
        attempt.error = error;
        this.trail.length = 0;
        for (const each of this.#attempts.splice(attemptCount)) (this.#discarded ??= new Map()).set(each.value, each);
      }
      this.extra +=
        this.wordCount - wordCount + this.floatCount - floatCount + sizeOf(this.strings.splice(stringCount));
      attempt.moved = this.moved?.splice(movedCount);
      this.rest.length = restCount;
      this.shapes.length = shapeCount;
      [this.wordCount, this.floatCount, this.depth] = [wordCount, floatCount, depth];
      [this.#tentative, this.#moving, this.#converted] = [tentative, moving, converted];
      if (attempt.error) continue;
      const run = (this.#run ??= new Run(false, false));
      run.converted = undefined;
      if (!rivalsOf(union, at).some((rival) => accepts(rival, WIRE, attempt.wire, run))) break;
      throw new Error("it would come back as an earlier option of its union. Use oneOf() or z.discriminatedUnion().");
    }
    return attempt;
  }

  protected override writeOther(value: unknown, plan: Plan): void {
    if (typeof value === "bigint") this.extra += value.toString(16).length / BYTES_PER_VALUE;
    else if (!isObject(value)) throw new Error(`it is a ${typeof value}. ${USE_A_CODEC}`);
    else if (plan.unknown && !this.#moving) this.opaque = this.borrowed = true;
    else return this.#writeDescribed(value, plan);
    this.keep(value);
  }

  #writeDescribed(value: Fields, plan: Plan): void {
    // The commonest here is a nested message.
    if (plan.hasFields && !(value instanceof Date) && !Array.isArray(value)) return this.writeFields(value, plan);
    const kind = kindOf(value);
    const BuiltIn = (globalThis as unknown as Record<string, new (buffer: ArrayBuffer) => unknown>)[tagOf(value)];
    // A clone is of the built-in class, which `z.instanceof()` of a subclass would refuse.
    const demoted =
      typeof BuiltIn === "function" &&
      plan.instances?.prototype instanceof BuiltIn &&
      kind !== "error" &&
      !isTransferable(value);
    if (!demoted) {
      if (Array.isArray(value)) return this.writeList(value, plan);
      if (isDate(value)) return this.writeDate(value);
      if (isPlain(value)) return this.writeFields(value, plan);
      if (kind === "set" || kind === "map") {
        this.word(CONSTANT, kind === "map" ? MAP : SET);
        return this.writeList([...(value as unknown as Set<unknown>)], plan, value);
      }
      const bytes = bytesOf(value);
      if (bytes) return this.#writeBinary(value, bytes, BuiltIn!);
    }
    if (demoted || !survivesCloning(value)) {
      throw new Error(`this ${value.constructor.name} would arrive without its class or fields. ${USE_A_CODEC}`);
    }
    this.opaque = this.borrowed = true;
    if (this.#moving && isTransferable(value)) this.#move(value);
    this.keep(value);
  }

  #writeBinary(value: object, bytes: Uint8Array, View: new (buffer: ArrayBuffer) => unknown): void {
    this.extra += bytes.length / BYTES_PER_VALUE;
    if (bytes.length === bytes.buffer.byteLength) {
      this.borrowed = true;
      if (kindOf(bytes.buffer) === "arraybuffer") this.#move(bytes.buffer);
      return this.keep(value);
    }
    // The rest of the buffer is someone else's: other Buffers from Node's pool, or a whole wasm heap.
    const { buffer } = bytes.slice();
    this.#move(buffer);
    this.keep(new View(buffer));
  }

  #move(value: object): void {
    if (this.#moving) (this.moved ??= []).push(value);
  }
}

/** What text counts for in `Payload.size`. */
export function sizeOf(strings: readonly string[]): number {
  let length = 0;
  for (let at = 0; at < strings.length; at++) length += strings[at]!.length;
  return length / BYTES_PER_VALUE;
}
