// What `harness/index.js` is inside a browser: it keeps a file's tests, and runs the one that Node names.
import * as matchers from "@vitest/expect";
import type { ExpectStatic } from "vitest";
import { type Body, type Outcome, type Place, readArguments, type TestArguments, TIMEOUT } from "./options.js";
import { clearTimeout, setTimeout } from "./wait.js";

export { fn, spyOn } from "@vitest/spy";
export * from "./urls.js";
export { eventually, nextTask } from "./wait.js";

interface Group {
  name: string;
  before: Body[];
  after: Body[];
  last: Body[];
}

const tests = new Map<string, { groups: Group[]; body: Body; timeout: number }>();
const allowed: RegExp[] = [];
let groups: Group[] = [{ name: "", before: [], after: [], last: [] }];
let entered: Group[] = [];
let finishers: Body[] = [];

export const place = new URLSearchParams(location.search).get("engine") as Place;
export const expect = createExpect();

export const inExtension = (_: string, list: () => void): void => list();

export function describe(name: string, body: () => void): void {
  const outer = groups;
  groups = [...outer, { name, before: [], after: [], last: [] }];
  body();
  groups = outer;
}

export function test(name: string, ...rest: TestArguments): void {
  const key = JSON.stringify([...groups.slice(1).map((group) => group.name), name]);
  if (tests.has(key)) throw new Error(`Two tests are named ${key}.`);
  tests.set(key, { groups, ...readArguments(rest) });
}

export const beforeEach = (hook: Body): void => void groups.at(-1)?.before.push(hook);
export const afterEach = (hook: Body): void => void groups.at(-1)?.after.push(hook);
/** Runs when a test outside the group begins, or before the page is left. */
export const afterAll = (hook: Body): void => void groups.at(-1)?.last.push(hook);
export const onTestFinished = (hook: Body): void => void finishers.push(hook);
export const allowUncaught = (pattern: RegExp): void => void allowed.push(pattern);

async function runTest(path: string[]): Promise<Outcome> {
  const found = tests.get(JSON.stringify(path));
  if (!found) throw new Error(`The page has no test named ${path.join(" > ")}. Names must not depend on the context.`);
  const failures: Outcome["failures"] = [];
  const attempt = (step: Body) => within(found.timeout, step).catch((error) => failures.push(describeError(error)));

  await leave(entered.filter((group) => !found.groups.includes(group)));
  entered = [...found.groups];
  finishers = [];
  await attempt(async () => {
    for (const hook of found.groups.flatMap((group) => group.before)) await hook();
    await found.body();
  });
  for (const hook of found.groups.flatMap((group) => group.after).reverse()) await attempt(hook);
  for (const hook of finishers.reverse()) await attempt(hook);
  await rejectionsReported();
  return { failures, allowed: allowed.map(({ source, flags }) => ({ source, flags })) };
}

async function leave(ended: Group[]): Promise<void> {
  for (const hook of ended.flatMap((group) => group.last).reverse()) await within(TIMEOUT, hook);
}

/** Unhandled rejections are announced later, but in order: once one of our own has been, so have the test's. */
function rejectionsReported(): Promise<void> {
  const marker = { endsTest: true };
  return new Promise((resolve) => {
    const listener = (event: PromiseRejectionEvent) => {
      if (event.reason !== marker) return;
      event.preventDefault();
      removeEventListener("unhandledrejection", listener);
      resolve();
    };
    addEventListener("unhandledrejection", listener);
    void Promise.reject(marker);
  });
}

function within(timeout: number, step: Body): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`Still running after ${timeout} ms.`)), timeout);
    (async () => step())()
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

function describeError(thrown: unknown): Outcome["failures"][number] {
  const { stack = "", showDiff, actual, expected, cause } = Object(thrown);
  const show = (value: unknown) => matchers.chai.util.inspect(value, false, 6);
  const lines = [String(thrown)];
  if (showDiff) lines.push(`expected: ${show(expected)}`, `received: ${show(actual)}`);
  if (cause) lines.push(`cause: ${show(cause)}`);
  return { message: lines.join("\n"), stack };
}

function createExpect(): ExpectStatic {
  const { chai } = matchers;
  for (const plugin of [matchers.JestExtend, matchers.JestChaiExpect, matchers.JestAsymmetricMatchers])
    chai.use(plugin);
  chai.config.truncateThreshold = 400;
  const made = chai.expect as unknown as ExpectStatic;
  matchers.setState({ assertionCalls: 0 }, made);
  Object.assign(made, { getState: () => matchers.getState(made) });
  Object.assign(globalThis, { [matchers.GLOBAL_EXPECT]: made });
  return made;
}

Object.assign(globalThis, { runTest, endFile: () => leave(entered.splice(0)) });
