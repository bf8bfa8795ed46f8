/**
 * A dev server hands each worker some hundreds of modules, one by one. On a busy machine that can take longer than the
 * 30 seconds that a bus waits by default.
 */
export const connectTimeout = 120_000;
