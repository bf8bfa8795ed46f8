// The part of Comlink's protocol that live() speaks. Whatever arrives may come from a stranger, so it is all `unknown`.

/** A value as Comlink sends it: cloned (`RAW`), or written by the transfer handler `name`. */
export interface WireValue {
  type?: unknown;
  name?: unknown;
  value?: unknown;
}

/** A call or a release. An answer is a `WireValue` with the call's `id`. */
export interface Command {
  id?: unknown;
  type?: unknown;
  path?: unknown;
  argumentList?: unknown;
}

/** How arguments and results cross. Both ends need it, and it needs both ends, for a value that is itself live. */
export interface Values {
  write(value: unknown): [WireValue, Transferable[]];
  read(wire: unknown): unknown;
}

/** Not Comlink's, which ignores it: the owner's page is going away. */
export const GONE = "GONE";

export const ONLY_CALLS = "A live() value can only be called: the callback itself, or one of the object's methods.";

export function isReference(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

/** In Node, whether the port keeps the process running. An idle live value must not outlast the buses. */
export function keepRunning(port: MessagePort, keep: boolean): void {
  (port as MessagePort & Partial<Record<"ref" | "unref", () => void>>)[keep ? "ref" : "unref"]?.();
}

/** The stack is left out: it would show the owner's code to whoever calls. */
export function writeThrown(thrown: unknown): WireValue {
  const isError = thrown instanceof Error;
  const value = isError ? { name: thrown.name, message: thrown.message } : thrown;
  return { type: "HANDLER", name: "throw", value: { isError, value } };
}

export function readThrown(written: unknown): unknown {
  const { isError, value } = Object(written) as { isError?: unknown; value?: unknown };
  if (!isError) return value;
  const { name, message } = Object(value) as { name?: unknown; message?: unknown };
  const error = new Error(typeof message === "string" ? message : "");
  if (typeof name === "string") error.name = name;
  return error;
}
