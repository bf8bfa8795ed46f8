import type { Subject } from "./cases.js";

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const entriesOf = (value: object) =>
  value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);

function objectsIn(value: unknown, found = new Set<unknown>()): Set<unknown> {
  if (isObject(value) && !found.has(value)) {
    found.add(value);
    for (const entry of entriesOf(value)) for (const part of entry) objectsIn(part, found);
  }
  return found;
}

/**
 * Text that differs wherever the values do: in the order of keys, a missing key, a hole, the sign of zero, being
 * frozen, or being one of the objects of `source` and not a copy.
 */
export function show(root: unknown, source?: unknown): string {
  const given = objectsIn(source);
  function text(value: any): string {
    if (typeof value === "string") return JSON.stringify(value);
    if (typeof value === "bigint") return `${value}n`;
    if (!isObject(value)) return Object.is(value, -0) ? "-0" : String(value);
    const marks = `${given.has(value) ? "same " : ""}${Object.isFrozen(value) ? "frozen " : ""}`;
    const name = Array.isArray(value) ? `Array${value.length}` : Object.getPrototypeOf(value)?.constructor.name;
    const entries = entriesOf(value).map((entry) => entry.map(text).join(": "));
    return `${marks}${name}(${value instanceof Date ? value.getTime() : entries.join(", ")})`;
  }
  return text(root);
}

export interface Outcome {
  value?: string;
  code?: string;
  issues?: { path: PropertyKey[]; message: string }[];
  /** Where an `unserializable` value is. */
  at?: string;
  /** No option of its union takes it, or zod throws on trying one. That happens to a fallback, which is never parsed. */
  unfit?: true;
}

/**
 * Whether ours is the other outcome, but for objects that only the other has frozen. zod's `.readonly()` freezes what it
 * is given even in an option of a union that then refuses it, and we do not try an option that is sure to refuse,
 * nor freeze anything while sending.
 */
export function isSameButThawed(ours: unknown, other: unknown, schemaText: string): boolean {
  const [one, two] = [ours, other].map((each) => (JSON.stringify(each) ?? "").split("frozen "));
  const excused = /readonly/.test(schemaText) && /union|xor|nest/.test(schemaText) && one!.length < two!.length;
  return excused && one!.join("") === two!.join("");
}

export function refusal(error: any): Outcome {
  const { code = error.name, issues, message } = error;
  const unfit = /no longer fits|Unmergable intersection/.test(message) || undefined;
  if (code === "unserializable") return { code, at: /\bBox\S*/.exec(message)?.[0], unfit };
  return { code, issues: issues ?? [{ path: [], message }] };
}

export function outcomeOf(step: () => unknown, source?: unknown): Outcome {
  let value;
  try {
    value = step();
  } catch (error) {
    return refusal(error);
  }
  return { value: show(value, source) };
}

/** Two buses on a real channel. The far one answers each `Box` with itself. */
export async function echoing(near: Subject, far: Subject) {
  const { port1, port2 } = new MessageChannel();
  const onError = () => {};
  const caller = near.postbus.createBus({ name: "near", onError });
  const handler = far.postbus.createBus({ name: "far", onError });
  let heard: string | undefined;
  handler.handle(far.Box, (message: any) => {
    heard = show(message);
    return message;
  });
  await Promise.all([
    caller.connect(near.postbus.toPort(port1)).ready,
    handler.connect(far.postbus.toPort(port2)).ready,
  ]);
  const Unchecked = near.postbus.Message("Box", near.kit.z.looseObject({}), { reply: near.Box });

  async function send(message: any): Promise<Outcome & { heard?: string }> {
    heard = undefined;
    const outcome = await caller.request(message).then((reply) => ({ value: show(reply) }), refusal);
    return { ...outcome, heard };
  }
  return {
    send,
    /** As a peer would whose class takes anything. */
    sendUnchecked: (fields: object) => send(new Unchecked(fields)),
    close() {
      caller.close();
      handler.close();
    },
  };
}
