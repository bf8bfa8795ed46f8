/**
 * An instance of a global class, or `never` in a project whose `lib` lacks the class. The public signatures name the
 * browser's classes through this, so that they compile in a worker's project and in Node's.
 */
export type Global<Name extends string> = typeof globalThis extends Record<Name, { prototype: infer T }> ? T : never;
