// A Standard Schema (https://standardschema.dev) as a zod schema.
import { asyncError, ownSchema, type Schema } from "./zod.js";

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type StandardResult = { readonly value?: unknown; readonly issues?: readonly StandardIssue[] | undefined };

/** What valibot, arktype, zod 3 and other libraries have in common. */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly "~standard": {
    readonly validate: (value: unknown) => StandardResult | Promise<StandardResult>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

export function isStandard(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | undefined)?.["~standard"]?.validate === "function";
}

export function fromStandard(schema: StandardSchema): Schema {
  return ownSchema({
    // It is asked about a missing key too, since it may have a default.
    like: () => ({ optin: "optional" }),
    parse(payload) {
      const input = payload.value;
      const result = schema["~standard"].validate(input);
      if ("then" in result) {
        result.then(undefined, () => {});
        throw asyncError();
      }
      if (!result.issues) payload.value = result.value;
      else {
        for (const { message, path = [] } of result.issues.length ? result.issues : [{ message: "Invalid input" }]) {
          const keys = Array.from(path, (step) => (typeof step === "object" ? step?.key : step));
          payload.issues.push({ code: "custom", input, message, path: keys });
        }
      }
      return payload;
    },
  });
}
