// A host page with zone.js. It tells its parent what its zone saw, as Angular's would.
import "zone.js";
import { createBus, toFrame, toPopup } from "postbus";
import { Who } from "../messages.js";

const query = new URLSearchParams(location.search);
const url = query.get("far")!;
const { origin } = new URL(url);
const tell = (zoned: string): void => parent.postMessage({ zoned }, "*");

let answered = false;
let timersPending = false;
let renders = 0;
const zone = Zone.current.fork({
  name: "app",
  onHasTask: (_, __, ___, { macroTask }) => void (timersPending = macroTask),
  // As a template does that makes new rows at each check.
  onInvokeTask(delegate, _, target, task, self, given) {
    delegate.invokeTask(target, task, self, given);
    render();
  },
  onInvoke(delegate, _, target, callback, self, given, source) {
    const result: unknown = delegate.invoke(target, callback, self, given, source);
    render();
    return result;
  },
});
function render(): void {
  if (++renders > 10_000) throw new Error("It renders without end.");
  document.body.appendChild(document.createElement("p")).remove();
}

const end = zone.run(() => {
  const bus = createBus({ name: "host" });
  bus.onPeer((_, event) => event === "left" && tell(`left in ${Zone.current.name}`));
  void bus.request(new Who()).then(() => (answered = true));
  if (query.has("popup")) {
    const popup = window.open(url)!;
    bus.connect(toPopup(popup, { origin }), { allow: "all" });
    return () => popup.close();
  }
  const iframe = document.body.appendChild(Object.assign(document.createElement("iframe"), { src: url }));
  bus.connect(toFrame(iframe, { origin }), { allow: "all" });
  return () => iframe.remove();
}) as () => void;

const timer = setInterval(() => {
  if (!answered || timersPending) return;
  clearInterval(timer);
  tell("stable");
  end();
}, 10);
