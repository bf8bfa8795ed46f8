// The page's bus: it is linked to a pool, a worker and a widget, and relays between them.
import { createBus, toFrame, toPool, toWorker } from "postbus";
import { mountInspector } from "postbus/inspector";
import { followSize, Resized } from "postbus/resize";
import { find, otherOrigin } from "./dom.js";
import { offerFaults } from "./faults.js";
import { Render, SignIn, Theme } from "./messages.js";
import { startPulse } from "./pulse.js";
import { shareTally } from "./tally.js";
import { connectTimeout } from "./patience.js";
import { shareTheme } from "./theme.js";
import { startViewer } from "./viewer.js";

const bus = createBus({ name: "page", connectTimeout });
mountInspector(bus, find("#inspector"));

bus.connect(toWorker(new Worker(new URL("./auth-worker.ts", import.meta.url), { type: "module" })));

// The pool starts and replaces its workers. They are noted here only so that a button can kill one.
const workers: Worker[] = [];
function startWorker(): Worker {
  const worker = new Worker(new URL("./render-worker.ts", import.meta.url), { type: "module" });
  workers.push(worker);
  return worker;
}
bus.connect(toPool(startWorker, { size: 3 }));

// The widget may send and hear these classes and no others. SignIn is relayed: the page has no handler for it.
const iframe = find<HTMLIFrameElement>("iframe");
iframe.src = `${otherOrigin}/demo/widget.html`;
const widget = bus.connect(toFrame(iframe, { origin: otherOrigin }), {
  name: "widget",
  allow: { incoming: [SignIn, Render, Resized], outgoing: [Theme] },
});
followSize(bus, widget, iframe);
find("#widget-origin").textContent = new URL(otherOrigin).host;

const show = startViewer(bus);
bus.handle(Render, ({ view }, context) => show(view, context));

shareTheme(bus);
shareTally();
startPulse();
offerFaults(bus, { workers, widget, iframe });
