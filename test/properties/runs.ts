// POSTBUS_RUNS multiplies the number of runs, and POSTBUS_SEED changes the seed.
const seed = Number(process.env["POSTBUS_SEED"] ?? 1);
const scale = Number(process.env["POSTBUS_RUNS"] ?? 1);

/** The options of `fc.assert`. */
export const runs = (count: number) => ({ seed, numRuns: Math.ceil(count * scale) });

/** The options of a property's test, whose time grows with its runs. */
export const lasting = (time: number) => ({ timeout: time * Math.max(scale, 1) });
