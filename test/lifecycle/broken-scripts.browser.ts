import { toWorker } from "postbus";
import { allowUncaught, describe, expect, place, test } from "../harness/index.js";
import { missing, openBus, servedAs, startKind, unparsable, WORKER_KINDS, type WorkerKind } from "./contexts.js";
import { Who } from "./messages.js";
import { failureOf, nextEvent, withinASecond } from "./watch.js";

const BROKEN_SCRIPTS: Record<string, (type: WorkerType) => string> = {
  "is missing": missing,
  "has the wrong MIME type": (type) =>
    servedAs("./far/worker.ts", "image/png", type === "classic" ? { classic: "" } : {}),
  "has a syntax error": unparsable,
};

const UNANNOUNCED = {
  code: "connect-failed",
  message: expect.stringMatching(/did not connect in \d+ ms.*that its script loads/),
};

/**
 * Connects to a broken worker and asks it something, and resolves at the worker's `error` event. Chromium drops that
 * event for about one shared worker in a hundred: the request must then time out, and another worker is started.
 */
async function askBroken(kind: WorkerKind, urlFor: (type: WorkerType) => string) {
  const mayDrop = kind.shared && place === "chromium";
  for (let left = mayDrop ? 10 : 1; left > 0; left--) {
    const bus = openBus(mayDrop ? { connectTimeout: 3000 } : {});
    const worker = startKind(kind, urlFor(kind.type));
    const announced = nextEvent(worker, "error");
    const link = bus.connect(toWorker(worker));
    const failure = failureOf(bus.request(new Who()));
    if ((await Promise.race([announced, failure])) instanceof Event) return { link, failure };
    expect(await failure).toMatchObject(UNANNOUNCED);
  }
  throw new Error("The browser fired no error event.");
}

for (const kind of WORKER_KINDS) {
  describe(kind.label, () => {
    for (const [fault, urlFor] of Object.entries(BROKEN_SCRIPTS)) {
      test(`fails at once with connect-failed if its script ${fault}`, async () => {
        allowUncaught(/SyntaxError|Script error/);
        const { link, failure } = await askBroken(kind, urlFor);
        const message = expect.stringMatching(/failed to load|threw before it connected/);
        expect(await withinASecond(failure)).toMatchObject({ code: "connect-failed", message });
        await expect(link.ready).rejects.toMatchObject({ code: "connect-failed" });
      });
    }

    if (!kind.shared) return;
    test("fails at connectTimeout, and points to its script, if no error event reaches the link", async () => {
      const bus = openBus({ connectTimeout: 300 });
      const worker = startKind(kind, missing(kind.type));
      worker.addEventListener("error", (event) => event.stopImmediatePropagation());
      bus.connect(toWorker(worker));
      await expect(bus.request(new Who())).rejects.toMatchObject(UNANNOUNCED);
    });
  });
}
