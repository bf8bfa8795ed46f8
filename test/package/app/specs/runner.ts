// Under Jest, this file is replaced by one that gives Jest's own.
export { afterAll, afterEach, beforeEach, describe, expect, test, vi as clock } from "vitest";
