// A tab that connects, leaves, comes Back, and then reports what works. No opener may lead to it, and it may hold no
// channel open meanwhile, or browsers would not cache it.
import { createBus, toFrame, toWorker, type BusError, type Link } from "postbus";
import { pageUrl } from "../../harness/urls.js";
import { Do, Hang, Ping, ReadJournal, Spin, Who } from "../messages.js";

export interface Report {
  cached: boolean;
  whyNot?: string;
  peers: Record<string, { same: boolean; pending: string; heard: string[] }>;
  pings: string[];
  errors: string[];
}

const query = new URLSearchParams(location.search);
const report: Report = { cached: false, peers: {}, pings: [], errors: [] };

if (query.has("withoutLocks")) Object.defineProperty(navigator, "locks", { value: undefined });

async function visit(): Promise<void> {
  const bus = createBus({ name: "tab", onError: (error) => report.errors.push(String(error)) });
  bus.on(Ping, ({ text }) => text !== "back" && report.pings.push(text));
  const links: Link[] = [];
  for (const kind of ["worker", "shared", "same-origin", "cross-site"]) {
    const url = query.get(kind);
    if (!url) continue;
    if (kind === "worker") links.push(bus.connect(toWorker(new Worker(url, { type: "module" }))));
    else if (kind === "shared") links.push(bus.connect(toWorker(new SharedWorker(url, { type: "module" }))));
    else {
      const iframe = document.body.appendChild(Object.assign(document.createElement("iframe"), { src: url }));
      links.push(bus.connect(toFrame(iframe, { origin: new URL(url).origin }), { allow: "all" }));
    }
  }
  const before = await Promise.all(links.map((to) => bus.request(new Who(), { to })));
  const pending = links.map(() => "pending");
  for (const [index, to] of links.entries()) {
    await new Promise((onProgress) => {
      bus.request(new Hang(), { to, onProgress }).catch(({ code }: BusError) => (pending[index] = code));
    });
  }
  while (document.readyState !== "complete") await new Promise((resolve) => setTimeout(resolve, 20));

  if (query.has("busy")) {
    await new Promise((onProgress) => {
      // Chromium drops a cached page that its shared worker posts to, so an answer would race with Back.
      bus.request(new Spin({ milliseconds: 400, silent: true }), { onProgress }).catch(() => {});
    });
  }

  sessionStorage.setItem("left", "yes");
  const next = encodeURIComponent(pageUrl(new URL("./back.ts", import.meta.url)));
  // A navigation within the load event's task would replace this history entry.
  setTimeout(() => location.assign(`${query.get("door")}?to=${next}`), 50);
  await new Promise((resolve) => addEventListener("pageshow", ({ persisted }) => persisted && resolve(persisted)));

  report.cached = true;
  bus.publish(new Ping({ text: "back" }));
  for (const [index, to] of links.entries()) {
    const { name, instance } = await bus.request(new Who(), { to });
    await bus.request(new Do({ action: "ping" }), { to });
    while (!report.pings.includes(`from ${name}`)) await bus.request(new Who(), { to });
    const { notes } = await bus.request(new ReadJournal(), { to });
    const heard = notes.filter((note) => note === "ping back");
    report.peers[name] = { same: instance === before[index]!.instance, pending: pending[index]!, heard };
  }
}

if (sessionStorage.getItem("left")) {
  const [entry] = performance.getEntriesByType("navigation") as { notRestoredReasons?: unknown }[];
  report.whyNot = JSON.stringify(entry?.notRestoredReasons);
} else await visit().catch((error: unknown) => report.errors.push(String(error)));
new BroadcastChannel(query.get("report")!).postMessage(report);
window.close();
