// Imports nothing, so that pages, iframes, workers and Node can all use it.

/** @param {number | string} port */
export function originsAt(port) {
  return {
    /** The test page's origin. */
    home: `http://localhost:${port}`,
    /** Another site. */
    other: `http://127.0.0.1:${port}`,
    /** Not a secure context. Chromium and Firefox are told that this name is loopback; WebKit cannot be. */
    insecure: `http://insecure.test:${port}`,
  };
}

/** The origins of the site that served this script. In Node, use those of the `site` instead. */
export const origins = originsAt(new URL(import.meta.url).port);

/**
 * @typedef {object} Serving
 * @property {string} [origin] Where to serve it; by default where the script's URL points.
 * @property {Record<string, string>} [headers] Response headers, which replace the usual ones.
 * @property {Record<string, string>} [query] For the script to read in `location.search`.
 */

/**
 * The URL of a bundled script, for a worker.
 * @param {URL | string} script `new URL("./worker.ts", import.meta.url)`, or a path such as `/test/x/worker.ts`.
 * @param {Serving} [serving]
 */
export function scriptUrl(script, { origin, headers = {}, query = {} } = {}) {
  const given = new URL(script, origin ?? origins.home);
  const url = new URL(given.pathname + given.search, origin ?? given);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  for (const [name, value] of Object.entries(headers)) url.searchParams.append("header", `${name}:${value}`);
  return url.href;
}

/**
 * The URL of an empty page that runs the script as a module, for an iframe, a popup or `goto`.
 * @param {URL | string} script
 * @param {Serving} [serving]
 */
export function pageUrl(script, serving = {}) {
  return scriptUrl(script, { ...serving, query: { page: "", ...serving.query } });
}

/**
 * A URL on `origin` that redirects to `target`.
 * @param {string} target
 */
export function redirectUrl(target, origin = origins.home) {
  return `${origin}/?redirect=${encodeURIComponent(target)}`;
}

/**
 * Runs a script in a Node thread, once per site, and gives the first message that it posts, such as its port.
 * @param {URL | string} script
 * @returns {Promise<unknown>}
 */
export async function startInNode(script) {
  const response = await fetch(scriptUrl(script, { query: { thread: "" } }));
  if (!response.ok) throw new Error(`${script.toString()} did not start in Node.`);
  return response.json();
}
