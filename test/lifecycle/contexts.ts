// Workers, iframes, popups and buses that last for one test.
import { createBus, toFrame, toPort, type Bus, type BusOptions, type Link } from "postbus";
import { onTestFinished, origins, pageUrl, scriptUrl, startInNode } from "../harness/index.js";

export type Query = Record<string, string>;

export type TestBus = Bus & { errors: unknown[] };

export function openBus(options: Partial<BusOptions> = {}): TestBus {
  const errors: unknown[] = [];
  const bus = createBus({ name: "page", connectTimeout: 50_000, onError: (error) => errors.push(error), ...options });
  onTestFinished(() => bus.close());
  return Object.assign(bus, { errors });
}

/** A second bus, which reaches everything through the first. */
export function busBehind(relay: Bus, name = "caller"): TestBus {
  const bus = openBus({ name });
  const { port1, port2 } = new MessageChannel();
  relay.connect(toPort(port1));
  bus.connect(toPort(port2));
  return bus;
}

export const uniqueName = (): string => Math.random().toString(36).slice(2);

export interface WorkerKind {
  label: string;
  type: WorkerType;
  shared: boolean;
}

export const MODULE: WorkerKind = { label: "a module worker", type: "module", shared: false };
export const SHARED: WorkerKind = { label: "a shared module worker", type: "module", shared: true };
export const WORKER_KINDS: WorkerKind[] = [
  MODULE,
  { label: "a classic worker", type: "classic", shared: false },
  SHARED,
  { label: "a shared classic worker", type: "classic", shared: true },
];

/** Each URL is new, so that no two tests meet in one shared worker. */
export function workerUrl(query: Query = {}, type: WorkerType = "module", script = "./far/worker.ts"): string {
  const classic: Query = type === "classic" ? { classic: "" } : {};
  return scriptUrl(new URL(script, import.meta.url), { query: { id: uniqueName(), ...classic, ...query } });
}

export const servedAs = (script: string, type: string, query: Query = {}): string =>
  scriptUrl(new URL(script, import.meta.url), {
    headers: { "content-type": type },
    query: { id: uniqueName(), ...query },
  });

export const missing = (type?: WorkerType): string => workerUrl({}, type, "./far/missing.ts");
export const unparsable = (): string => servedAs("./far/syntax-error.txt", "text/javascript");

export function startWorker(url = workerUrl(), type: WorkerType = "module"): Worker {
  const worker = new Worker(url, { type });
  onTestFinished(() => worker.terminate());
  return worker;
}

export function startKind({ type, shared }: WorkerKind, url = workerUrl({}, type)): Worker | SharedWorker {
  if (!shared) return startWorker(url, type);
  const worker = new SharedWorker(url, { type });
  onTestFinished(() => worker.port.close());
  return worker;
}

export type Site = "same-origin" | "cross-site";
export const SITES: Site[] = ["same-origin", "cross-site"];

export const originOf = (site: Site): string => (site === "cross-site" ? origins.other : origins.home);

export function windowUrl(site: Site, query: Query = {}, headers: Query = {}): string {
  const trust: Query = site === "cross-site" ? { origin: origins.home } : {};
  const script = new URL("./far/window.ts", import.meta.url);
  return pageUrl(script, { origin: originOf(site), query: { ...trust, ...query }, headers });
}

/** Not yet in the document. */
export function makeFrame(src?: string): HTMLIFrameElement {
  const iframe = document.createElement("iframe");
  if (src) iframe.src = src;
  onTestFinished(() => iframe.remove());
  return iframe;
}

export function addFrame(src: string): HTMLIFrameElement {
  return document.body.appendChild(makeFrame(src));
}

export function addBox(): HTMLElement {
  const box = document.body.appendChild(document.createElement("div"));
  onTestFinished(() => box.remove());
  return box;
}

export const allowFor = (site: Site): { allow?: "all" } => (site === "cross-site" ? { allow: "all" } : {});

export function connectFrame(bus: Bus, iframe: HTMLIFrameElement, site: Site): Link {
  return bus.connect(toFrame(iframe, { origin: originOf(site) }), { ...allowFor(site), name: "widget" });
}

export function openPopup(url: string): Window {
  const popup = window.open(url);
  if (!popup) throw new Error("The browser blocked a popup.");
  onTestFinished(() => popup.close());
  return popup;
}

export async function serverAddress(): Promise<string> {
  return `127.0.0.1:${(await startInNode(new URL("./far/server.ts", import.meta.url))) as number}`;
}
