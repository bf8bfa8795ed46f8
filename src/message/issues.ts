// The wording of `invalid` and `unserializable`. A peer chooses the input, so everything that quotes it is bounded.
import { BusError, textOf, type Issue } from "../errors.js";

export const MAX_ISSUES = 20;
const MAX_ISSUES_IN_TEXT = 3;
const MAX_TEXT = 300;

export function shorten(text: string, length = MAX_TEXT): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Such as `Order.lines[2].price`. */
export function printPath(path: readonly PropertyKey[]): string {
  const steps = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return shorten(steps.join("").replace(/^\./, ""));
}

/** The error for a value at `path`, from the name of its class on, that cannot be "sent" or "written as JSON". */
export function unserializable(path: readonly PropertyKey[], verb: string, cause: unknown): BusError {
  return new BusError("unserializable", `${printPath(path)} cannot be ${verb}: ${shorten(textOf(cause))}`, { cause });
}

export function invalid(
  name: string,
  found: readonly { path: readonly PropertyKey[]; message: string }[],
  cause?: unknown,
): BusError {
  const issues = found.map(({ path, message }): Issue => ({
    path: path.slice(0, MAX_TEXT).map((key) => (typeof key === "number" ? key : shorten(String(key)))),
    message: shorten(message),
  }));
  const lines = issues.map(({ path, message }) => (path.length ? `${printPath(path)}: ${message}` : message));
  if (lines.length > MAX_ISSUES_IN_TEXT) lines.splice(MAX_ISSUES_IN_TEXT, MAX_ISSUES, "and more in error.issues");
  return new BusError("invalid", `Invalid ${name}: ${lines.join("; ")}`, cause ? { issues, cause } : { issues });
}
