import { toFrame } from "postbus";
import { describe, eventually, expect, nextTask, origins, test } from "../harness/index.js";
import { addBox, addFrame, connectFrame, makeFrame, openBus, serverAddress, SITES, windowUrl } from "./contexts.js";
import { Do, Hold, Identity, Ping, Release, Theme, Who } from "./messages.js";
import {
  failureOf,
  nextEvent,
  nextPeerEvent,
  noted,
  notesOf,
  peerEventsAt,
  pingsAt,
  running,
  started,
  withinASecond,
} from "./watch.js";

/** Longer than a link takes to give up on a page that seems to have been replaced. */
const DOUBT = 700;

for (const site of SITES) {
  describe(`a ${site} iframe`, () => {
    async function connected(query = {}) {
      const bus = openBus();
      const iframe = addFrame(windowUrl(site, query));
      const loaded = nextEvent(iframe, "load");
      const link = connectFrame(bus, iframe, site);
      const first = await bus.request(new Who());
      await loaded;
      return { bus, iframe, link, first };
    }

    test("that is inserted late gets what was sent before", async () => {
      const bus = openBus();
      const iframe = makeFrame(windowUrl(site));
      const link = connectFrame(bus, iframe, site);
      bus.publish(new Ping({ text: "early" }));
      const notes = notesOf(bus);
      await nextTask(250);
      expect(link.state).toBe("connecting");
      document.body.append(iframe);
      expect(await notes).toContain("ping early");
    });

    test("that gets its src late gets what was sent before", async () => {
      const bus = openBus();
      const iframe = document.body.appendChild(makeFrame());
      connectFrame(bus, iframe, site);
      bus.publish(new Ping({ text: "early" }));
      const notes = notesOf(bus);
      await nextTask();
      iframe.src = windowUrl(site);
      expect(await notes).toContain("ping early");
    });

    test("that is lazy connects after connectTimeout, and gets the retained events", async () => {
      const bus = openBus({ connectTimeout: 100 });
      const iframe = makeFrame();
      iframe.loading = "lazy";
      iframe.src = windowUrl(site);
      iframe.style.marginTop = "50000px";
      addBox().append(iframe);
      const link = connectFrame(bus, iframe, site);
      bus.publish(new Theme({ text: "dark" }));
      await expect(link.ready).rejects.toMatchObject({ code: "connect-failed" });
      expect(link.state).toBe("connecting");

      const joined = nextPeerEvent(bus, "joined");
      iframe.style.marginTop = "0";
      await joined;
      expect(await notesOf(bus)).toContain("theme dark");
    });

    test("that starts before its host loses nothing", async () => {
      const iframe = addFrame(windowUrl(site, { greet: "" }));
      await started();
      const bus = openBus();
      connectFrame(bus, iframe, site);
      const pings = pingsAt(bus);
      await eventually(() => expect(pings).toEqual(["hello"]));
    });

    test("that connects long after its load loses nothing", async () => {
      const bus = openBus();
      const iframe = addFrame(windowUrl(site, { wait: "" }));
      connectFrame(bus, iframe, site);
      bus.publish(new Ping({ text: "early" }));
      const notes = notesOf(bus);
      await Promise.all([started(), nextEvent(iframe, "load")]);
      iframe.contentWindow!.postMessage("connect", "*");
      expect(await notes).toContain("ping early");
    });

    const RENEWALS: Record<string, (scene: Awaited<ReturnType<typeof connected>>) => unknown> = {
      reloads: ({ bus }) => bus.request(new Do({ action: "reload" })).catch(() => {}),
      "is navigated": ({ iframe }) => (iframe.src = windowUrl(site, { second: "" })),
      "is moved": ({ iframe }) => addBox().append(iframe),
      "is moved into a shadow root": ({ iframe }) => addBox().attachShadow({ mode: "closed" }).append(iframe),
    };
    for (const [renewal, renew] of Object.entries(RENEWALS)) {
      test(`that ${renewal} is a new peer, for which messages wait as at first`, async () => {
        const scene = await connected();
        const { bus, first } = scene;
        const events = peerEventsAt(bus);
        bus.publish(new Theme({ text: "dark" }));
        const { reply } = await running(bus);
        void renew(scene);
        await expect(reply).rejects.toMatchObject({ code: "disconnected" });

        bus.publish(new Ping({ text: "between" }));
        expect((await bus.request(new Who())).instance).not.toBe(first.instance);
        expect((await notesOf(bus)).filter((note) => !/^(joined|loaded)/.test(note))).toEqual([
          "theme dark",
          "ping between",
          "who",
        ]);
        expect(events).toEqual(["left widget", "joined widget"]);
        expect(bus.errors).toEqual([]);
      });
    }

    test("that is moved answers a request made in the same tick", async () => {
      const { bus, iframe, first } = await connected();
      addBox().append(iframe);
      expect((await bus.request(new Who())).instance).not.toBe(first.instance);
    });

    test("that is replaced without a goodbye is noticed within a second of the next page's load", async () => {
      const { bus, iframe } = await connected({ mute: "" });
      const failure = failureOf((await running(bus)).reply);
      iframe.src = `${origins.home}/`;
      await nextEvent(iframe, "load");
      expect(await withinASecond(failure)).toMatchObject({ code: "disconnected" });
    });

    const JUMPS: Record<string, (scene: Awaited<ReturnType<typeof connected>>) => unknown> = {
      "by its src": ({ iframe }) => (iframe.src += "#outer"),
      "through its window": ({ iframe }) => iframe.contentWindow!.location.replace(`${iframe.src}#outer`),
      "by itself": ({ bus }) => bus.request(new Do({ action: "jump" })),
    };
    for (const [way, jump] of Object.entries(JUMPS)) {
      test(`whose fragment is changed ${way} stays connected`, async () => {
        const scene = await connected(way === "by its src" ? { slowJump: String(DOUBT) } : {});
        const { bus, first } = scene;
        const events = peerEventsAt(bus);
        const { reply } = await running<Identity>(bus, new Hold({ key: "across" }));
        await jump(scene);
        await noted(bus, "jumped");
        await nextTask(DOUBT);
        bus.publish(new Release({ key: "across" }));
        expect((await reply).instance).toBe(first.instance);
        expect(events).toEqual([]);
      });
    }

    test("that connects before a slow load, and is busy after it, stays connected", async () => {
      const bus = openBus();
      const image = `http://${await serverAddress()}/?delay=500`;
      const iframe = addFrame(windowUrl(site, { image, slowLoad: String(DOUBT) }));
      const events = peerEventsAt(bus);
      connectFrame(bus, iframe, site);
      await noted(bus, "loaded");
      await nextTask(DOUBT);
      expect(events).toEqual(["joined widget"]);
    });

    test("that is removed is not waited for, and connects again when it is put back", async () => {
      const bus = openBus({ routeTimeout: 0 });
      const iframe = addFrame(windowUrl(site));
      const link = connectFrame(bus, iframe, site);
      await link.ready;
      iframe.remove();
      await expect(withinASecond(bus.request(new Who()))).rejects.toMatchObject({ code: "no-handler" });
      expect(link.state).toBe("connecting");
      document.body.append(iframe);
      await nextPeerEvent(bus, "joined");
      expect(await bus.request(new Who())).toMatchObject({ name: "widget" });
    });

    for (const moment of ["before it has loaded", "as it knocks"]) {
      test(`that is removed ${moment} fails the request that waited`, async () => {
        const bus = openBus();
        const iframe = addFrame(windowUrl(site));
        const link = connectFrame(bus, iframe, site);
        const failure = failureOf(bus.request(new Who()));
        if (moment === "as it knocks") await nextEvent(window, "message");
        iframe.remove();
        expect(await withinASecond(failure)).toMatchObject({ code: "connect-failed" });
        await expect(link.ready).rejects.toThrow(/removed/);
      });
    }

    test("serves a component that mounts again and again, at any point of the handshake", async () => {
      const iframe = addFrame(windowUrl(site));
      const instances = new Set<string>();
      for (let tasks = 0; tasks < 6; tasks++) {
        const bus = openBus();
        const early = connectFrame(bus, iframe, site);
        for (let task = 0; task < tasks; task++) await nextTask();
        early.close();
        connectFrame(bus, iframe, site);
        instances.add((await bus.request(new Who())).instance);
        bus.close();
        expect(bus.errors).toEqual([]);
      }
      expect(instances.size).toBe(1);
    });

    test("loses nothing that either side published just before it remounted", async () => {
      const scene = await connected();
      const { bus, iframe } = scene;
      let { link } = scene;
      const pings = pingsAt(bus);
      for (let round = 1; round <= 10; round++) {
        const rejoined = nextPeerEvent(bus, "joined");
        await bus.request(new Do({ action: "remount at once" }));
        await rejoined;
        bus.publish(new Ping({ text: "from the host" }));
        link.close();
        link = connectFrame(bus, iframe, site);
        expect(await notesOf(bus, undefined, "ping from the host")).toHaveLength(round);
        expect(pings.filter((text) => text === "last words")).toHaveLength(round);
      }
    });

    test("is taken over by a newer link, as after a hot reload", async () => {
      const { iframe, link, first } = await connected();
      const bus = openBus();
      connectFrame(bus, iframe, site);
      expect((await bus.request(new Who())).instance).toBe(first.instance);
      expect(link.state).toBe("closed");
    });

    for (const action of ["remount", "remount at once"] as const) {
      test(`is reached again after its own ${action}, though the host connected once`, async () => {
        const { bus, link, first } = await connected();
        const { reply } = await running(bus);
        await bus.request(new Do({ action }));
        await expect(reply).rejects.toMatchObject({ code: "disconnected" });
        await eventually(() => expect(link.state).toBe("open"));
        expect((await bus.request(new Who())).instance).toBe(first.instance);
      });
    }
  });
}

test("toFrame() refuses an iframe's window, and says what it takes", () => {
  const { contentWindow } = addFrame(windowUrl("cross-site"));
  expect(() => toFrame(contentWindow as never)).toThrow(/<iframe> element/);
});
