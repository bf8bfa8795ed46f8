// zod's types, for the signatures of the other folders.
export type { $ZodOptional, $ZodType, input, output, SomeType } from "zod/v4/core";
