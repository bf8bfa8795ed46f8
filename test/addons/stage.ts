import { createBus, toFrame, toPort, toWorker, type Allow, type Bus, type BusOptions, type Link } from "postbus";
import { onTestFinished, origins, pageUrl } from "../harness/index.js";

export function openBus(name: string, options?: Partial<BusOptions>): Bus {
  const bus = createBus({ name, ...options });
  onTestFinished(() => bus.close());
  return bus;
}

/** Links two buses of this context, and gives the first one's link. */
export function join(near: Bus, far: Bus, allow?: Allow): Link {
  const { port1, port2 } = new MessageChannel();
  far.connect(toPort(port2));
  return near.connect(toPort(port1), { allow });
}

export function addWorker(bus: Bus, script: URL): Worker {
  const worker = new Worker(script, { type: "module" });
  onTestFinished(() => worker.terminate());
  bus.connect(toWorker(worker));
  return worker;
}

/** Embeds a script as a widget on the other site. */
export function addWidget(
  bus: Bus,
  script: URL,
  allow: Allow,
  serving?: { query?: Record<string, string>; headers?: Record<string, string> },
): { iframe: HTMLIFrameElement; link: Link } {
  const iframe = document.createElement("iframe");
  iframe.src = pageUrl(script, { origin: origins.other, ...serving });
  document.body.append(iframe);
  onTestFinished(() => iframe.remove());
  return { iframe, link: bus.connect(toFrame(iframe, { origin: origins.other }), { allow }) };
}
