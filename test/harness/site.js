import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { text } from "node:stream/consumers";
import { Worker } from "node:worker_threads";
import { bundleForBrowser, bundleForNode } from "./bundle.js";
import { root } from "./paths.js";
import { lastRelease } from "./release.js";
import { originsAt } from "./urls.js";

/** @typedef {import("node:http").IncomingMessage} Request */
/** @typedef {import("node:http").ServerResponse} Response */
/** @typedef {Awaited<ReturnType<typeof startSite>>} Site */

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".css": "text/css", ".json": "application/json", ".wasm": "application/wasm" };

const html = (body = "") =>
  `<!doctype html><meta charset="utf-8"><title>postbus</title><link rel="icon" href="/favicon.ico"><body>${body}`;

/**
 * Runs first in every bundle. The request is synchronous so that the report is in before the test can end,
 * and globals are spelt out because the bundle may declare the same names. When Firefox ends the process of a
 * cross-site iframe that was removed, it stops a running script, and reports that as a throw of `undefined`.
 * @param {string} origin
 */
export const reporter = (
  origin,
) => `for (const type of ["error", "unhandledrejection"]) globalThis.addEventListener(type, (event) => {
  const cause = event.reason ?? event.error ?? event.message;
  if (cause?.endsTest || cause === "uncaught exception: undefined") return;
  const body = type + " in " + globalThis.location.pathname + ": " + cause + "\\n" + (cause?.stack ?? "");
  if (!globalThis.XMLHttpRequest) return void fetch("${origin}/uncaught", { method: "POST", body }).catch(() => {});
  const request = new XMLHttpRequest();
  request.open("POST", "${origin}/uncaught", false);
  try { request.send(body); } catch {}
});`;

/**
 * Serves the checkout's `test`, `demo` and `bench` on a free loopback port, which is two sites: `localhost` and `127.0.0.1`.
 * docs/testing.md lists what a URL can ask for.
 * @param {{ built?: string }} [options] `built` takes postbus from `buildPackage().path`, not from `src`.
 */
export async function startSite({ built } = {}) {
  /** @type {Map<string, (request: Request, response: Response) => unknown>} */
  const routes = new Map();
  /** @type {Map<string, ReturnType<typeof bundleForBrowser>>} */
  const bundles = new Map();
  /** @type {Map<string, Promise<{ greeting: unknown, stop(): Promise<void> }>>} */
  const threads = new Map();
  /** @type {string[]} */
  const uncaught = [];

  const server = createServer((request, response) => {
    serve(request, response).catch((error) => {
      uncaught.push(`The site could not serve ${request.url}: ${error}`);
      response.writeHead(500).end();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const origins = originsAt(port);

  /** @param {Request} request @param {Response} response */
  async function serve(request, response) {
    const url = new URL(request.url ?? "/", origins.home);
    const route = routes.get(url.pathname);
    if (route) return void (await route(request, response));

    const redirect = url.searchParams.get("redirect");
    if (redirect) return void response.writeHead(302, { location: redirect }).end();

    const [status, type, body] = await contentOf(url, request);
    response.setHeader("content-type", `${type}; charset=utf-8`);
    // A sandboxed iframe fetches its module from the origin "null".
    response.setHeader("access-control-allow-origin", "*");
    for (const header of url.searchParams.getAll("header")) {
      const colon = header.indexOf(":");
      response.setHeader(header.slice(0, colon), header.slice(colon + 1));
    }
    response.writeHead(status).end(body);
  }

  /** @param {URL} url @param {Request} request @returns {Promise<[number, string, string | Buffer]>} */
  async function contentOf({ pathname, searchParams }, request) {
    if (pathname === "/") return [200, "text/html", html()];
    if (pathname === "/favicon.ico") return [204, "image/x-icon", ""];
    if (pathname === "/uncaught") {
      uncaught.push(await text(request));
      return [200, "text/plain", ""];
    }
    const file = join(root, pathname);
    if (!/^\/(test|demo|bench)\//.test(pathname) || !existsSync(file)) return [404, "text/plain", "Not found"];
    const release = searchParams.has("release");
    const script = release ? `${pathname}?release` : pathname;
    if (searchParams.has("page")) return [200, "text/html", html(`<script type="module" src="${script}"></script>`)];
    if (searchParams.has("thread")) {
      const { greeting } = await cached(threads, file, () => startThread(file));
      return [200, "application/json", JSON.stringify(greeting)];
    }
    if (!/\.[jt]s$/.test(file)) return [200, TYPES[extname(file)] ?? "text/plain", await readFile(file)];
    const classic = searchParams.has("classic");
    const make = () =>
      bundleForBrowser(file, { built: release ? lastRelease() : built, classic, banner: reporter(origins.home) });
    return [200, "text/javascript", (await cached(bundles, classic ? `classic ${script}` : script, make)).code];
  }

  /** @param {string} file */
  async function startThread(file) {
    const script = await bundleForNode(file, { built });
    const thread = new Worker(script.path);
    thread.on("error", (error) => uncaught.push(`error in ${file}: ${error.stack}`));
    const [greeting] = await once(thread, "message").finally(script.remove);
    return { greeting, stop: async () => void (await thread.terminate()) };
  }

  return {
    ...origins,
    port,
    /** What any page, worker or thread of this site threw and nobody caught. */
    uncaught,
    /** Answers one path by hand. Returns its undo. @type {(path: string, answer: (request: Request, response: Response) => unknown) => () => void} */
    route(path, answer) {
      routes.set(path, answer);
      return () => void routes.delete(path);
    },
    /** Turns the positions in a browser's stack trace into those of the sources. @param {string} trace */
    async inSources(trace) {
      let mapped = trace;
      for (const [position, path = "", line, column] of trace.matchAll(/http:\/\/[^/\s]+([^?:\s]+)\S*?:(\d+):(\d+)/g)) {
        const bundle = await bundles.get(path)?.catch(() => undefined);
        mapped = mapped.replace(position, bundle?.locate(Number(line), Number(column)) ?? position);
      }
      return mapped;
    },
    async close() {
      await Promise.allSettled([...threads.values()].map(async (thread) => (await thread).stop()));
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

/** @template T @param {Map<string, T>} cache @param {string} key @param {() => T} make */
function cached(cache, key, make) {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}
