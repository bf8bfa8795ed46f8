// A page under a strict CSP. It uses a worker and a widget, then breaks the policy once to show that it is watched.
import { createBus, toFrame, toWorker } from "postbus";
import { origins } from "../../harness/urls.js";
import { Cart, Line, ReadJournal, Who } from "../messages.js";

const query = new URLSearchParams(location.search);
const violations: string[] = [];
const CANARY = "img-src";
addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
  violations.push(effectiveDirective);
  if (effectiveDirective === CANARY) parent.postMessage({ violations, names, code }, "*");
});

const bus = createBus({ name: "strict" });
const iframe = document.createElement("iframe");
iframe.src = query.get("widget")!;
const links = [
  bus.connect(toWorker(new Worker(query.get("worker")!, { type: "module" }))),
  bus.connect(toFrame(document.body.appendChild(iframe), { origin: origins.other }), { allow: "all" }),
];
const names: string[] = [];
let code: unknown;
for (const to of links) {
  const lines = [new Line({ item: "tea", count: 1 })];
  await bus.request(
    new Cart({ owner: { name: "ada", tags: [] }, lines, prices: new Map(), coupons: new Set(), byShelf: {} }),
    { to },
  );
  names.push((await bus.request(new Who(), { to })).name);
  const { notes } = await bus.request(new ReadJournal(), { to });
  violations.push(...notes.filter((note) => note.startsWith("violation")));
}
try {
  names.push(new Line({ item: 1 as never, count: 1 }).item);
} catch (error) {
  ({ code } = error as { code: string });
}
new Image().src = "/favicon.ico?canary";
