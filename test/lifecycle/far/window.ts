// Runs in an iframe or a popup. It tells its host, outside the bus, when it has "started" and why it failed.
import { createBus, toHost, toPopup, toWorker, type Link } from "postbus";
import { Count, Ping } from "../messages.js";
import { farBus, note, obey, query } from "./bus.js";

const host = (window.opener as Window | null) ?? window.parent;
const bus = farBus("widget");

function connect(): Link {
  const origin = query.get("origin") ?? undefined;
  const link = bus.connect(toHost({ origin, channel: query.get("channel") ?? undefined }), {
    allow: origin === undefined ? undefined : "all",
  });
  link.ready.catch(({ code, message }) => {
    if (!query.has("broadcast")) return host.postMessage({ failure: { code, message } }, "*");
    new BroadcastChannel(query.get("broadcast")!).postMessage({ code, message });
    window.close();
  });
  return link;
}

if (query.has("locks")) {
  const refusing = { request: () => Promise.reject(new DOMException("Refused", "SecurityError")) };
  Object.defineProperty(navigator, "locks", { value: query.get("locks") === "refused" ? refusing : undefined });
}
// Listeners run in order, so this keeps the bus from saying goodbye, as a crash would.
if (query.has("mute")) {
  addEventListener("pagehide", (event) => event.stopImmediatePropagation());
  globalThis.navigation?.addEventListener("navigate", (event) => event.stopImmediatePropagation());
}

function spin(setting: string): void {
  for (const end = Date.now() + Number(query.get(setting)); Date.now() < end;);
}
addEventListener("hashchange", () => {
  spin("slowJump");
  note("jumped");
});
addEventListener("load", () =>
  setTimeout(() => {
    spin("slowLoad");
    note("loaded");
  }),
);
if (query.has("image")) document.body.appendChild(new Image()).src = query.get("image")!;

if (query.has("shared")) {
  const worker = new SharedWorker(query.get("shared")!, { type: "module" });
  obey(bus, () => bus.connect(toWorker(worker)));
} else if (query.has("wait")) {
  addEventListener("message", ({ data }) => data === "connect" && obey(bus, connect));
} else {
  const link = obey(bus, connect);
  if (query.has("greet")) bus.publish(new Ping({ text: "hello" }));
  if (query.has("farewell")) {
    void link.ready.then(() => {
      bus.publish(new Ping({ text: "farewell" }));
      window.close();
    });
  }
}
if (query.has("relayTo")) bus.connect(toWorker(new SharedWorker(query.get("relayTo")!, { type: "module" })));
if (query.has("opens")) bus.connect(toPopup(window.open(query.get("opens")!)));
if (query.has("secondChannel")) {
  const second = createBus({ name: "second" });
  second.connect(toHost({ channel: query.get("secondChannel")! }));
}
if (query.has("stream")) {
  const items = bus.stream(new Count(), { to: "worker" })[Symbol.asyncIterator]();
  await items.next();
  bus.publish(new Ping({ text: "streaming" }));
}
host.postMessage("started", "*");
