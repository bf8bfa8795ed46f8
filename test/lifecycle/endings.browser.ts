// Each way in which a peer can end, seen from next to it and from behind a relay.
import { toPool, toPopup, toWebSocket, toWorker, type Bus } from "postbus";
import { eventually, expect, origins, test } from "../harness/index.js";
import * as contexts from "./contexts.js";
import {
  addBox,
  addFrame,
  allowFor,
  busBehind,
  connectFrame,
  openBus,
  openPopup,
  originOf,
  windowUrl,
} from "./contexts.js";
import { AskPage, Count, Do, Hang, Spin } from "./messages.js";
import { failureOf, nextEvent, running, withinASecond } from "./watch.js";

/** Connects a peer. What it returns ends that peer, and resolves when the browser has done so. */
type Ending = (bus: Bus) => Promise<() => unknown> | (() => unknown);

const tell = (bus: Bus, action: Do["action"]) => () => bus.request(new Do({ action })).catch(() => {});
const ENDINGS: Record<string, Ending> = {};

for (const kind of contexts.WORKER_KINDS) {
  ENDINGS[`${kind.label} closes itself`] = (bus) => {
    bus.connect(toWorker(contexts.startKind(kind)));
    return tell(bus, "close");
  };
  if (kind.shared) continue;
  ENDINGS[`${kind.label} is terminated`] = (bus) => {
    const worker = contexts.startKind(kind) as Worker;
    bus.connect(toWorker(worker));
    return () => worker.terminate();
  };
}

ENDINGS["a pool's worker closes itself"] = (bus) => {
  bus.connect(toPool(() => contexts.startWorker(), { size: 1, concurrency: 8 }));
  return tell(bus, "close");
};

for (const site of contexts.SITES) {
  const inFrame =
    (end: (iframe: HTMLIFrameElement, bus: Bus) => unknown): Ending =>
    (bus) => {
      const iframe = addFrame(windowUrl(site));
      connectFrame(bus, iframe, site);
      return () => end(iframe, bus);
    };
  const navigate = (iframe: HTMLIFrameElement): Promise<unknown> => {
    iframe.src = `${origins.home}/`;
    return nextEvent(iframe, "load");
  };
  ENDINGS[`a ${site} iframe is removed`] = inFrame((iframe) => iframe.remove());
  ENDINGS[`a ${site} iframe is moved`] = inFrame((iframe) => addBox().append(iframe));
  ENDINGS[`a ${site} iframe is navigated`] = inFrame(navigate);
  ENDINGS[`a ${site} iframe reloads itself`] = inFrame((iframe, bus) =>
    Promise.all([nextEvent(iframe, "load"), tell(bus, "reload")()]),
  );
  ENDINGS[`a ${site} iframe's shadow host is removed`] = (bus) => {
    const box = addBox();
    connectFrame(bus, box.attachShadow({ mode: "closed" }).appendChild(contexts.makeFrame(windowUrl(site))), site);
    return () => box.remove();
  };
  if (site === "cross-site") {
    const whileBusy = (end: (iframe: HTMLIFrameElement) => unknown): Ending =>
      inFrame(async (iframe, bus) => {
        await running(bus, new Spin({ milliseconds: 2000 }));
        await end(iframe);
      });
    ENDINGS["a busy cross-site iframe is removed"] = whileBusy((iframe) => iframe.remove());
    ENDINGS["a busy cross-site iframe is navigated"] = whileBusy(navigate);
  }

  const inPopup =
    (end: (popup: Window, bus: Bus) => unknown): Ending =>
    (bus) => {
      const popup = openPopup(windowUrl(site));
      bus.connect(toPopup(popup, { origin: originOf(site) }), allowFor(site));
      return () => end(popup, bus);
    };
  ENDINGS[`a ${site} popup is closed`] = inPopup((popup) => popup.close());
  ENDINGS[`a ${site} popup closes itself`] = inPopup((_, bus) => tell(bus, "close")());
}

for (const side of ["this side", "the server"]) {
  ENDINGS[`a WebSocket is closed by ${side}`] = async (bus) => {
    const socket = new WebSocket(`ws://${await contexts.serverAddress()}`);
    bus.connect(toWebSocket(socket), { allow: { incoming: [AskPage], outgoing: [Hang, Count, Do] } });
    return () => (side === "this side" ? socket.close() : tell(bus, "close")());
  };
}

async function drain(items: AsyncIterator<unknown>): Promise<void> {
  while (!(await items.next()).done);
}

/** Both ways: this side's requests and stream, direct and relayed, and the far side's own requests, likewise. */
for (const [ending, connect] of Object.entries(ENDINGS)) {
  test(`when ${ending}, requests reject within a second and signals fire, over a relay too`, async () => {
    const bus = openBus();
    const behind = busBehind(bus);
    const end = await connect(bus);
    const pending: Promise<unknown>[] = [(await running(bus)).reply, (await running(behind)).reply];
    const signals: AbortSignal[] = [];
    for (const each of [bus, behind]) {
      let undo!: () => void;
      const asked = new Promise<AbortSignal>((resolve) => {
        undo = each.handle(AskPage, (_, { signal }) => new Promise<void>(() => resolve(signal)));
      });
      pending.push(bus.request(new Do({ action: "ask page" })));
      signals.push(await asked);
      undo();
    }
    const failures = pending.map(failureOf);
    const items = bus.stream(new Count())[Symbol.asyncIterator]();
    await items.next();

    await end();
    for (const failure of await withinASecond(Promise.all(failures))) expect(failure.code).toBe("disconnected");
    await expect(drain(items)).rejects.toMatchObject({ code: "disconnected" });
    await eventually(() => expect(signals.map(({ aborted }) => aborted)).toEqual([true, true]));
  });
}
