import { timersFrom, watch } from "../behaviour/rig/leaks.js";
import { toPopup, toWorker, type Bus } from "postbus";
import { eventually, expect, test } from "../harness/index.js";
import { addFrame, connectFrame, openBus, openPopup, startWorker, windowUrl } from "./contexts.js";
import { Who } from "./messages.js";

const LINKS: Record<string, (bus: Bus) => unknown> = {
  "a worker": (bus) => bus.connect(toWorker(startWorker())),
  "an iframe": (bus) => connectFrame(bus, addFrame(windowUrl("cross-site")), "cross-site"),
  "a same-origin popup": (bus) => bus.connect(toPopup(openPopup(windowUrl("same-origin")))),
};

for (const [peer, connect] of Object.entries(LINKS)) {
  test(`no timer is pending while a link to ${peer} is idle`, async () => {
    watch();
    const bus = openBus();
    connect(bus);
    expect(timersFrom(0)).not.toEqual([]);
    await bus.request(new Who());
    await eventually(() => expect(timersFrom(0)).toEqual([]));
  });
}
