/** Text that differs wherever the values do: in the order of keys, a missing key or the sign of zero too. */
export function exactly(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || !value) return Object.is(value, -0) ? "-0" : `${typeof value} ${String(value)}`;
  const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  const inside = value instanceof Date ? value.getTime() : entries.map((entry) => entry.map(exactly).join(":")).join();
  return `${Object.getPrototypeOf(value)?.constructor.name}(${inside})`;
}
