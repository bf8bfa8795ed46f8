/**
 * Reads what `setAsText` wrote. It is JSON, but for the regular expressions that a syntax tree holds.
 * @param {string} text
 * @returns {unknown}
 */
export function parseSet(text) {
  if (!text.includes('"$regExp"')) return JSON.parse(text);
  return JSON.parse(text, (_, value) => (value?.$regExp ? new RegExp(value.$regExp[0], value.$regExp[1]) : value));
}
