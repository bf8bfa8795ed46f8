// What `*.browser.ts` and `*.anywhere.ts` files import. Node loads each such file to learn the names of its tests;
// a browser gets `in-page.ts` in place of this module.
import * as vitest from "vitest";
import { engine } from "./driver.js";
import { type Body, type Place, readArguments, type TestArguments } from "./options.js";
import { testInPage } from "./remote.js";

export { inExtension } from "./remote.js";
export { fn, spyOn } from "@vitest/spy";
export { expect } from "vitest";
export * from "./urls.js";
export { eventually, nextTask } from "./wait.js";

/** Where the tests run. It has the same value while Node lists a browser's tests. */
export const place: Place = engine ?? "node";

export function describe(name: string, body: () => void): void {
  vitest.describe(name, body);
}

export function test(name: string, ...rest: TestArguments): void {
  const { body, ...options } = readArguments(rest);
  if (engine) return testInPage(name, options);
  vitest.test(name, { timeout: options.timeout }, async ({ skip }) => {
    if (options.skip.node) skip(options.skip.node);
    await body();
  });
}

export function beforeEach(hook: Body): void {
  if (!engine) vitest.beforeEach(async () => void (await hook()));
}

export function afterEach(hook: Body): void {
  if (!engine) vitest.afterEach(async () => void (await hook()));
}

export function afterAll(hook: Body): void {
  if (!engine) vitest.afterAll(async () => void (await hook()));
}

/** Runs after the current test and its `afterEach` hooks, the last added first. */
export function onTestFinished(hook: Body): void {
  vitest.onTestFinished(async () => void (await hook()));
}

/** Lets the rest of this file cause uncaught errors that match, in any page or worker. Browsers only. */
export function allowUncaught(pattern: RegExp): void {
  if (!engine) throw new Error(`Node cannot let ${pattern} go uncaught. Skip this test there.`);
}
