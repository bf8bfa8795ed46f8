// The wording of `invalid`. A peer chooses the input, so everything that quotes it is bounded.
import { config, safeParse, type $ZodErrorMap, type $ZodRawIssue } from "zod/v4/core";
import english from "zod/v4/locales/en.js";
import { BusError, type Issue } from "../errors.js";
import type { Schema } from "./schema.js";

const MAX_ISSUES = 20;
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

/** Has zod word its issues: as the app has configured it, else in English, which `zod/mini` lacks. */
export function invalidFields(name: string, raw: $ZodRawIssue[]): BusError {
  const { customError, localeError = english().localeError } = config();
  const error: $ZodErrorMap = (issue) => customError?.(issue) ?? localeError?.(issue);
  // zod's own function for this is only exported in a namespace that costs 3 kB, so the issues are replayed in a parse.
  const replay = { _zod: { run: () => ({ issues: raw.slice(0, MAX_ISSUES) }) } } as unknown as Schema;
  return invalid(name, safeParse(replay, undefined, { error }).error!.issues);
}
