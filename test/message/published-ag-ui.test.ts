import * as agui from "@ag-ui/core/schemas";
import { expect, test } from "vitest";
import { expectToWork, schemasIn, worksBare } from "./published-schemas.js";

const schemas = schemasIn(agui);

test("most schemas of @ag-ui/core need no oneWay()", () => {
  expect(schemas.filter(([, schema]) => worksBare(schema)).length).toBeGreaterThan(schemas.length / 2);
});

test.each(schemas)("%s of @ag-ui/core works", (_, schema) => expectToWork(schema));
