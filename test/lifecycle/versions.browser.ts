import { toFrame, toWorker, type Bus, type Link } from "postbus";
import { expect, origins, pageUrl, test } from "../harness/index.js";
import { addFrame, openBus, startWorker, workerUrl } from "./contexts.js";
import { Who } from "./messages.js";
import { failureOf } from "./watch.js";

const script = new URL("./far/future.ts", import.meta.url);

const PEERS: Record<string, (bus: Bus) => Link> = {
  "a worker": (bus) => bus.connect(toWorker(startWorker(workerUrl({}, "module", script.href)))),
  "a same-origin widget": (bus) => bus.connect(toFrame(addFrame(pageUrl(script)))),
  "a cross-site widget": (bus) => {
    const iframe = addFrame(pageUrl(script, { origin: origins.other, query: { origin: origins.home } }));
    return bus.connect(toFrame(iframe, { origin: origins.other }), { allow: "all" });
  },
};

for (const [peer, connect] of Object.entries(PEERS)) {
  test(`${peer} with no protocol version in common fails without a wait, naming both`, async () => {
    const bus = openBus({ connectTimeout: Infinity, routeTimeout: Infinity });
    const link = connect(bus);
    const expected = { code: "connect-failed", message: expect.stringMatching(/protocol 99.*protocol 1/) };
    expect(await failureOf(bus.request(new Who()))).toMatchObject(expected);
    expect(await failureOf(link.ready)).toMatchObject(expected);
    expect(bus.peers).toEqual([]);
  });
}
