import { eventually, expect, scriptUrl } from "../harness/index.js";

/** Registers a new version for this page alone, and resolves to it once it is active or waits to be. */
export async function register(script: URL, query: Record<string, string> = {}): Promise<ServiceWorker> {
  const headers = { "service-worker-allowed": "/" };
  const url = scriptUrl(script, { query: { classic: "", version: crypto.randomUUID(), ...query }, headers });
  const { installing } = await navigator.serviceWorker.register(url, { scope: location.href });
  await eventually(() => expect(installing!.state).toMatch(/^(installed|activat)/));
  return installing!;
}

/** Waits for the end of its workers too, so that the next test cannot reach one. */
export async function unregister(): Promise<void> {
  const registration = await navigator.serviceWorker.getRegistration();
  const workers = [registration?.active, registration?.waiting].flatMap((worker) => worker ?? []);
  await registration?.unregister();
  await eventually(() => expect(workers.filter(({ state }) => state !== "redundant")).toEqual([]));
}
