/** @param {number[]} samples @param {number} fraction */
export function quantile(samples, fraction) {
  return samples.toSorted((a, b) => a - b)[Math.round((samples.length - 1) * fraction)] ?? NaN;
}

/** @param {number[]} samples */
export const median = (samples) => quantile(samples, 0.5);

/** @param {number[]} values */
export const geometricMean = (values) => values.reduce((product, value) => product * value, 1) ** (1 / values.length);
