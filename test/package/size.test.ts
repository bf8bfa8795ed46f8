import { afterAll, expect, test } from "vitest";
import { contexts, weigh } from "../../bench/bundles.js";
import { buildPackage } from "../harness/build.js";

const built = await buildPackage();
afterAll(built.remove);

/** What `zod/mini` may add: more would mean that we have pulled in a namespace, or classic zod. */
const MINI_BUDGET = 5500;

test.each(contexts)("$title stays within its budget", async (context) => {
  expect((await weigh(built.path, context)).gzipped).toBeLessThanOrEqual(context.budget);
  expect((await weigh(built.path, context, "zod/mini")).gzipped).toBeLessThanOrEqual(context.budget + MINI_BUDGET);
});

test("a page that calls one worker bundles no other transport, JSON reader, oneWay, client or add-on", async () => {
  const { files } = await weigh(built.path, contexts[0]!);
  expect(files.filter((file) => file.startsWith("transports/")).toSorted()).toEqual([
    "transports/listen.js",
    "transports/shared-worker.js",
    "transports/worker.js",
  ]);
  const unused =
    /json\/(read|text|dates|json-schema)|wire\/(text|guarded-tape)|one-of|one-way|standard|classes\/failure|client|serve|addons/;
  expect(files.filter((file) => unused.test(file))).toEqual([]);
});
