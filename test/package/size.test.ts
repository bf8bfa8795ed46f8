import { afterAll, expect, test } from "vitest";
import { buildPackage } from "../harness/build.js";
import { bundles, weigh } from "../../bench/bundles.js";

const built = await buildPackage();
afterAll(built.remove);

test.each(bundles)("a page that calls one worker stays within its budget $title", async ({ external, budget }) => {
  expect((await weigh(built.path, external)).gzipped).toBeLessThanOrEqual(budget);
});

test("it bundles no pool, JSON reader, window handshake, socket or add-on", async () => {
  const { files } = await weigh(built.path, ["zod"]);
  expect(files.filter((file) => file.startsWith("transports/")).toSorted()).toEqual([
    "transports/listen.js",
    "transports/shared-worker.js",
    "transports/worker.js",
  ]);
  expect(files.filter((file) => /json-(read|text|dates|schema)|wire\/text|one-of|failure|addons/.test(file))).toEqual(
    [],
  );
});
