// zod words every refusal.
import { config, safeParse, type $ZodErrorMap } from "zod/v4/core";
import locale from "zod/v4/locales/en.js";
import type { BusError } from "../../errors.js";
import { invalid, MAX_ISSUES } from "../issues.js";
import { isObject } from "../values.js";
import { classOf, defOf, ownSchema, type RawIssue, type Schema } from "./zod.js";

function classNameIn({ code, inst }: RawIssue): string | undefined {
  return code === "custom" ? classOf(inst as Schema | undefined)?.name : undefined;
}

/** The copy that `transfer()` makes of a `z.instanceof()` would only say "Invalid input". */
function namingItsClass(issue: RawIssue): RawIssue {
  const expected = classNameIn(issue) && "moved" in defOf(issue.inst as Schema) && classNameIn(issue);
  return expected ? ({ ...issue, code: "invalid_type", expected } as RawIssue) : issue;
}

/** Without this, zod says "expected Uint8Array, received Uint8Array". */
function aboutRealms(issue: RawIssue): string | undefined {
  const expected = issue.expected ?? classNameIn(issue);
  for (let at = issue.input; isObject(at) && expected; at = Object.getPrototypeOf(at)) {
    if (at.constructor?.name !== expected) continue;
    return `This ${expected as string} is from another realm (such as an iframe) or another copy of its class, so instanceof refuses it. Make it anew here`;
  }
  return undefined;
}

/** Older releases of zod print all of an issue, and those of a recursive union hold the same ones many times over. */
function hidingInner(issue: RawIssue): RawIssue {
  const inner = issue.errors ? "errors" : issue.issues ? "issues" : undefined;
  return inner ? Object.defineProperty({ ...issue }, inner, { enumerable: false }) : issue;
}

/** Has zod word its issues: as the app has configured it, else in English, which `zod/mini` lacks. */
export function invalidFields(name: string, raw: readonly RawIssue[]): BusError {
  // In a CommonJS bundle that leaves zod out, the default export is the whole module.
  const english = (locale as { default?: typeof locale }).default ?? locale;
  const { customError, localeError = english().localeError } = config();
  const error: $ZodErrorMap = (issue) => customError?.(issue) ?? aboutRealms(issue) ?? localeError?.(issue);
  // zod's own function for this is only exported in a namespace that costs 3 kB, so the issues are replayed in a parse.
  const replay = ownSchema({
    parse: ({ value }) => ({ value, issues: raw.slice(0, MAX_ISSUES).map(namingItsClass).map(hidingInner) }),
  });
  return invalid(name, safeParse(replay, undefined, { error }).error!.issues);
}
