import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";

const ajv = formats.default(new Ajv2020({ strictTuples: false, allowUnionTypes: true }));

/** Compiles a JSON Schema into a function that lists what is wrong with some data. */
export function validatorFor(schema: object): (data: unknown) => string[] {
  const validate = ajv.compile(schema);
  ajv.removeSchema(schema);
  return (data) => (validate(data) ? [] : validate.errors!.map((error) => `${error.instancePath} ${error.message}`));
}
