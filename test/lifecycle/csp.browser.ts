import { expect, origins, pageUrl, scriptUrl, test } from "../harness/index.js";
import { addFrame, windowUrl } from "./contexts.js";
import { nextEvent } from "./watch.js";

test("under a strict CSP, a page, its worker and its widget use zod/mini with no violation", async () => {
  const policy = `default-src 'none'; script-src 'self'; frame-src ${origins.other}; connect-src ${origins.home}`;
  const headers = { "content-security-policy": policy };
  const worker = scriptUrl(new URL("./far/worker.ts", import.meta.url), { headers });
  const widget = windowUrl("cross-site", {}, headers);
  addFrame(pageUrl(new URL("./far/strict.ts", import.meta.url), { headers, query: { worker, widget } }));
  const { data } = await nextEvent<MessageEvent>(window, "message");
  // The one violation is the page's own, on purpose.
  expect(data).toEqual({ violations: ["img-src"], names: ["worker", "widget"], code: "invalid" });
});
