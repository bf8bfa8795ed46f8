import { toHost, toPopup, toWorker } from "postbus";
import { describe, eventually, expect, onTestFinished, test } from "../harness/index.js";
import {
  addFrame,
  allowFor,
  openBus,
  openPopup,
  originOf,
  SHARED,
  SITES,
  startKind,
  uniqueName,
  windowUrl,
  workerUrl,
} from "./contexts.js";
import { Do, Ping, Who } from "./messages.js";
import { failureOf, nextEvent, nextPeerEvent, notesOf, pingsAt, running, started, withinASecond } from "./watch.js";

for (const site of SITES) {
  describe(`a ${site} popup`, () => {
    function connect(popup: Window) {
      const bus = openBus();
      return { bus, link: bus.connect(toPopup(popup, { origin: originOf(site) }), allowFor(site)) };
    }

    test("gets what was sent before it loaded", async () => {
      const { bus } = connect(openPopup(windowUrl(site)));
      bus.publish(new Ping({ text: "early" }));
      expect(await notesOf(bus)).toContain("ping early");
    });

    test("that starts before its opener connects loses nothing", async () => {
      const popup = openPopup(windowUrl(site, { greet: "" }));
      await started();
      const pings = pingsAt(connect(popup).bus);
      await eventually(() => expect(pings).toEqual(["hello"]));
    });

    test("is heard though it publishes and closes itself at once", async () => {
      const { bus, link } = connect(openPopup(windowUrl(site, { farewell: "" })));
      const pings = pingsAt(bus);
      await eventually(() => expect(link.state).toBe("closed"));
      expect(pings).toEqual(["farewell"]);
    });

    test("that reloads fails its request, and answers the next", async () => {
      const { bus } = connect(openPopup(windowUrl(site)));
      const { instance } = await bus.request(new Who());
      const { reply } = await running(bus);
      bus.request(new Do({ action: "reload" })).catch(() => {});
      await expect(reply).rejects.toMatchObject({ code: "disconnected" });
      expect((await bus.request(new Who())).instance).not.toBe(instance);
    });

    test("that closes without a goodbye is noticed within a second", async () => {
      const popup = openPopup(windowUrl(site, { mute: "" }));
      const { bus, link } = connect(popup);
      const failure = failureOf((await running(bus)).reply);
      popup.close();
      expect(await withinASecond(failure)).toMatchObject({ code: "disconnected" });
      await eventually(() => expect(link.state).toBe("closed"));
    });

    test("that is closed before it connects fails with connect-failed", async () => {
      const popup = openPopup(windowUrl(site, { wait: "" }));
      const failure = failureOf(connect(popup).bus.request(new Who()));
      await started();
      popup.close();
      expect(await withinASecond(failure)).toMatchObject({ code: "connect-failed" });
    });

    test("that an opener policy cuts off fails promptly on both sides, naming the header", async () => {
      const channel = new BroadcastChannel(uniqueName());
      onTestFinished(() => channel.close());
      const told = nextEvent<MessageEvent>(channel, "message");
      const popup = openPopup(
        windowUrl(site, { broadcast: channel.name }, { "cross-origin-opener-policy": "same-origin" }),
      );
      const failure = failureOf(connect(popup).bus.request(new Who()));
      await eventually(() => expect(popup.closed).toBe(true));
      const expected = { code: "connect-failed", message: expect.stringContaining("Cross-Origin-Opener-Policy") };
      expect(await withinASecond(failure)).toMatchObject(expected);
      // Nothing leads back from a page of another site once it is cut off.
      if (site === "same-origin") expect((await told).data).toMatchObject(expected);
    });
  });
}

for (const ending of ["is removed", "navigates"]) {
  test(`a popup's request rejects within a second when the iframe that opened it ${ending}`, async () => {
    // This page has no link to either window. It reaches the opener through a shared worker and the popup.
    const bus = openBus();
    const shared = workerUrl();
    bus.connect(toWorker(startKind(SHARED, shared)));
    const opens = windowUrl("same-origin", { name: "popup", relayTo: shared });
    const opener = addFrame(windowUrl("same-origin", { name: "opener", opens }));
    onTestFinished(() => bus.request(new Do({ action: "close" }), { to: "popup" }));
    await nextPeerEvent(bus, "joined", "opener");
    const failure = failureOf((await running(bus, undefined, { to: "opener" })).reply);
    if (ending === "is removed") opener.remove();
    else {
      opener.src = "/";
      await nextEvent(opener, "load");
    }
    expect(await withinASecond(failure)).toMatchObject({ code: "disconnected" });
  });
}

test("a blocked popup fails at once, and says how to open one", async () => {
  const bus = openBus();
  bus.connect(toPopup(null));
  await expect(withinASecond(bus.request(new Who()))).rejects.toMatchObject({
    code: "connect-failed",
    message: expect.stringContaining("click handler"),
  });
});

test("a page with no parent and no opener has no host", async () => {
  const link = openBus().connect(toHost());
  await expect(withinASecond(link.ready)).rejects.toThrow(/no parent and no opener/);
});
