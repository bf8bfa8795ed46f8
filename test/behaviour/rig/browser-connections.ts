import { toFrame, toPool, toPopup, toPort, toWebSocket, toWorker } from "postbus";
import { expect, origins, pageUrl, scriptUrl, startInNode } from "../../harness/index.js";
import type { Connection, FarContext, Line } from "./connection.js";
import { type Control, controlFrom, controlOver } from "./control.js";
import { inBackground, inLeadersWorker, inServiceWorker } from "./contexts.js";
import { mayStayOpen, unwatched } from "./leaks.js";

const far = (name: string) => new URL(`../far/${name}.ts`, import.meta.url);

const trusted = { guarded: false, text: false };
const crossSite = { guarded: true, text: false, stamps: { near: origins.home, far: origins.other } };
const overText = { guarded: true, text: true, stamps: { near: "null", far: "null" } };

export const browserConnections: Connection[] = [
  {
    name: "a dedicated worker",
    ...trusted,
    reconnects: true,
    launch: () => inWorker((worker) => ({ transport: toWorker(worker) })),
  },
  { name: "a shared worker", ...trusted, singleUse: true, launch: inSharedWorker },
  { name: "a pool", ...trusted, singleUse: true, ownsFarSide: true, launch: inPool },
  { name: "another tab's worker", ...trusted, singleUse: true, viaLeader: true, launch: inLeadersWorker },
  { name: "a service worker", ...trusted, reconnects: true, launch: inServiceWorker },
  { name: "a same-origin iframe", ...trusted, reconnects: true, launch: () => inIframe() },
  { name: "a cross-site iframe", ...crossSite, reconnects: true, launch: () => inIframe(origins.other) },
  { name: "a popup", ...crossSite, reconnects: true, launch: inPopup },
  { name: "a MessagePort", ...trusted, launch: () => inWorker(() => portLine(false)) },
  { name: "a JSON port", ...overText, launch: () => inWorker(() => portLine(true)) },
  {
    name: "a WebSocket",
    ...overText,
    stamps: { near: "null", far: expect.stringMatching(/^ws:\/\/127\.0\.0\.1:\d+$/) },
    launch: inServer,
  },
  {
    name: "an extension's port",
    ...overText,
    stamps: { near: globalThis.origin, far: globalThis.origin },
    reconnects: true,
    background: "test/behaviour/far/background.ts",
    launch: inBackground,
  },
];

/** Their far sides run the last release. */
export const releaseConnections: Connection[] = [
  {
    name: "a dedicated worker",
    ...trusted,
    launch: () => inWorker((worker) => ({ transport: toWorker(worker) }), { release: "" }),
  },
  { name: "a cross-site iframe", ...crossSite, launch: () => inIframe(origins.other, { release: "" }) },
];

function inWorker(dial: (worker: Worker) => Line, query = {}): FarContext {
  const worker = new Worker(scriptUrl(far("worker"), { query }), { type: "module" });
  return { control: controlFrom(worker), dial: () => dial(worker), end: () => worker.terminate() };
}

function portLine(json: boolean): Line {
  const { port1, port2 } = new MessageChannel();
  return { transport: toPort(port1, { json }), port: port2 };
}

function inSharedWorker(): FarContext {
  const worker = new SharedWorker(far("shared-worker"), { type: "module", name: crypto.randomUUID() });
  mayStayOpen(worker.port);
  const control = controlFrom(worker.port);
  return {
    control,
    dial: () => ({ transport: toWorker(worker) }),
    end: async () => (await control).ask({ do: "exit" }),
  };
}

function inPool(): FarContext {
  const alive = new Set<Worker>();
  let started: (control: Promise<Control>) => void;
  class Member extends Worker {
    constructor() {
      super(far("pool-worker"), { type: "module" });
      alive.add(this);
      started(controlFrom(this));
    }
    override terminate() {
      alive.delete(this);
      super.terminate();
    }
  }
  return {
    control: new Promise((resolve) => (started = resolve)),
    // One worker, so that there is one journal. Floods still outrun its concurrency and use the queue.
    dial: () => ({
      transport: toPool(() => new Member(), { size: 1, concurrency: 64 }),
      leaks: () => [...alive].map(() => "a running worker"),
    }),
    end: () => alive.forEach((worker) => worker.terminate()),
  };
}

function inIframe(origin?: string, query = {}): FarContext {
  const iframe = Object.assign(document.createElement("iframe"), { src: pageUrl(far("window"), { origin, query }) });
  document.body.append(iframe);
  return {
    control: controlFrom(window),
    dial: () => ({ transport: origin ? toFrame(iframe, { origin }) : toFrame(iframe) }),
    end: () => iframe.remove(),
  };
}

function inPopup(): FarContext {
  const popup = open(pageUrl(far("window"), { origin: origins.other }))!;
  return {
    control: controlFrom(window),
    dial: () => ({ transport: toPopup(popup, { origin: origins.other }) }),
    end: () => popup.close(),
  };
}

async function inServer(): Promise<FarContext> {
  const address = `ws://127.0.0.1:${String(await startInNode(far("ws-server")))}`;
  const side = new WebSocket(`${address}/control`);
  return {
    control: new Promise((resolve) => unwatched(() => side.addEventListener("open", () => resolve(controlOver(side))))),
    dial() {
      const socket = new WebSocket(`${address}/bus`);
      return { transport: toWebSocket(socket), end: () => socket.close() };
    },
    end: () => side.close(),
  };
}
