// Taken at import, so that the leak check never counts the harness's own timers.
export const { setTimeout, clearTimeout } = globalThis;

export function nextTask(delay = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, delay));
}

/** Retries until `check` stops throwing. For states that no event announces; prefer awaiting an event. */
export async function eventually<T>(check: () => T, timeout = 30_000): Promise<Awaited<T>> {
  const deadline = Date.now() + timeout;
  for (let delay = 1; ; delay = Math.min(delay * 2, 50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await nextTask(delay);
  }
}
