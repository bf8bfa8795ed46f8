import type { Engine } from "./engines/find.js";

export type Place = Engine | "node";
export type Body = () => unknown;

export interface TestOptions {
  /** Where it cannot run, each with the platform's reason. */
  skip?: Partial<Record<Place, string>>;
  /** In milliseconds. It is there to end a hang, not to measure speed. */
  timeout?: number;
}

export type TestArguments<Run = Body> = [body: Run] | [options: TestOptions, body: Run];

export const TIMEOUT = 60_000;

export function readArguments<Run>(given: TestArguments<Run>): Required<TestOptions> & { body: Run } {
  const [{ skip = {}, timeout = TIMEOUT }, body] = given.length === 1 ? [{} as TestOptions, given[0]] : given;
  return { skip, timeout, body };
}

/** What the page says of one test. */
export interface Outcome {
  failures: { message: string; stack: string }[];
  /** Patterns of the uncaught errors that this file causes on purpose. */
  allowed: { source: string; flags: string }[];
}
