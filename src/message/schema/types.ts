// zod's types, for the signatures of the other folders.
export type {
  $catchall,
  $ZodNullable,
  $ZodOptional,
  $ZodType,
  _$ZodTypeInternals,
  input,
  output,
  SomeType,
} from "zod/v4/core";
