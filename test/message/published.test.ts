import * as auth from "@modelcontextprotocol/sdk/shared/auth.js";
import * as protocol from "@modelcontextprotocol/sdk/types.js";
import { Message, oneWay } from "postbus";
import { describe, expect, test } from "vitest";
import * as geojson from "zod-geojson";
import { byBus } from "./buses.js";
import { expectToWork, schemasIn, worksBare } from "./published-schemas.js";

describe.each([
  ["@modelcontextprotocol/sdk", schemasIn(protocol, auth)],
  ["zod-geojson", schemasIn(geojson)],
])("%s", (name, schemas) => {
  test("most of its schemas need no oneWay()", () => {
    expect(schemas.filter(([, schema]) => worksBare(schema)).length).toBeGreaterThan(schemas.length / 2);
  });
  test.each(schemas)("%s works", (_, schema) => expectToWork(schema));
});

test("an MCP request can be a whole class", async () => {
  const Initialize = Message("Initialize", oneWay(protocol.InitializeRequestSchema));
  const params = {
    protocolVersion: "2025-06-18",
    capabilities: { elicitation: {} },
    clientInfo: { name: "a", version: "1" },
  };
  const request = { method: "initialize", params } as const;
  const received = await byBus(new Initialize(request), { json: true });
  expect({ ...received }).toStrictEqual(protocol.InitializeRequestSchema.parse(request));
  expect(received.toJSON()).toEqual({ Initialize: request });
});
