// Pages that we do not control: other documents, rewritten ones, and other copies of postbus.
import { BusError } from "postbus";
import { describe, eventually, expect, onTestFinished, origins, pageUrl, scriptUrl, test } from "../harness/index.js";
import { addBox, addFrame, connectFrame, makeFrame, openBus, openPopup, SITES, windowUrl } from "./contexts.js";
import { AskPage, Do, Who } from "./messages.js";
import { failureOf, farFailure, nextEvent, noted, peerEventsAt, running, started, withinASecond } from "./watch.js";

interface Portal {
  view: Window;
  close(): void;
}

const PORTALS: Record<string, () => Portal> = {
  "a blank iframe": () => {
    const frame = document.body.appendChild(makeFrame());
    return { view: frame.contentWindow!, close: () => frame.remove() };
  },
  "a blank popup": () => {
    const view = openPopup("");
    return { view, close: () => view.close() };
  },
};

for (const site of SITES) {
  for (const [portal, open] of Object.entries(PORTALS)) {
    describe(`a ${site} iframe in the document of ${portal}`, () => {
      test("connects, and is missed when that document goes", async () => {
        const { view, close } = open();
        const iframe = view.document.body.appendChild(view.document.createElement("iframe"));
        iframe.src = windowUrl(site, { mute: "" });
        const bus = openBus();
        connectFrame(bus, iframe, site);
        const failure = failureOf((await running(bus)).reply);
        close();
        expect(await withinASecond(failure)).toMatchObject({ code: "disconnected" });
      });

      test("connects though it was linked before it was put there, and again to a later link", async () => {
        const { view } = open();
        const iframe = makeFrame(windowUrl(site));
        const bus = openBus();
        const link = connectFrame(bus, iframe, site);
        view.document.body.append(iframe);
        const { instance } = await bus.request(new Who());
        link.close();
        connectFrame(bus, iframe, site);
        expect(await bus.request(new Who())).toMatchObject({ instance });
      });
    });
  }

  test(`a ${site} widget that rewrites its document goes on asking and answering, and can be linked anew`, async () => {
    const bus = openBus();
    bus.handle(AskPage, () => {});
    const iframe = addFrame(windowUrl(site));
    const link = connectFrame(bus, iframe, site);
    const [{ instance }] = await Promise.all([bus.request(new Who()), nextEvent(iframe, "load")]);
    await bus.request(new Do({ action: "rewrite" }));
    // It notes this once its host has had the time to give up on it.
    await noted(bus, "rewritten");
    await bus.request(new Do({ action: "ask page" }));
    link.close();
    connectFrame(bus, iframe, site);
    expect(await bus.request(new Who())).toMatchObject({ instance });
  });
}

test("a parent that a widget refuses gains nothing by giving its nonce to a window that it would accept", async () => {
  const sibling = addFrame(pageUrl(new URL("./far/sibling.ts", import.meta.url), { origin: origins.other }));
  await started();
  const heard: unknown[] = [];
  void nextEvent<MessageEvent>(window, "message", ({ data }) => {
    if (data?.postbus === "knock") sibling.contentWindow!.postMessage(data, "*");
    heard.push(data?.postbus ?? data);
    return false;
  });
  addFrame(windowUrl("same-origin", { origin: origins.other, connectTimeout: "700" }));
  expect(await farFailure()).toMatchObject({ code: "connect-failed" });
  expect(heard).toContain("knock");
  expect(heard).not.toContain("used");
});

describe("an iframe that goes without a word is noticed within a second", () => {
  /** From the document down: a box, a host of a shadow root, a host of another, and the iframe. */
  function nest() {
    const box = addBox();
    const outer = box.appendChild(document.createElement("div"));
    const inner = outer.attachShadow({ mode: "closed" }).appendChild(document.createElement("div"));
    const iframe = inner
      .attachShadow({ mode: "closed" })
      .appendChild(makeFrame(windowUrl("same-origin", { mute: "" })));
    return { box, outer, inner, iframe };
  }
  for (const part of ["box", "outer", "inner", "iframe"] as const) {
    test(`in nested shadow roots, while nothing is asked of it, when the ${part} is removed`, async () => {
      const parts = nest();
      const bus = openBus();
      const events = peerEventsAt(bus);
      await connectFrame(bus, parts.iframe, "same-origin").ready;
      parts[part].remove();
      await withinASecond(eventually(() => expect(events).toEqual(["joined widget", "left widget"])));
    });
  }
});

test("an iframe that is put back is waited for from that moment", async () => {
  const bus = openBus({ routeTimeout: 0 });
  const iframe = addFrame(windowUrl("same-origin"));
  const link = connectFrame(bus, iframe, "same-origin");
  await link.ready;
  iframe.remove();
  await eventually(() => expect(link.state).toBe("connecting"));
  addBox().append(iframe);
  await Promise.resolve();
  expect(await bus.request(new Who())).toMatchObject({ name: "widget" });
});

describe("with a second copy of postbus in the page", () => {
  const loadCopy = (): Promise<typeof import("./far/copy.js")> =>
    import(scriptUrl(new URL("./far/copy.ts", import.meta.url)));

  test("its link to an iframe takes over from ours, as one of our own would", async () => {
    const copy = await loadCopy();
    const iframe = addFrame(windowUrl("same-origin"));
    const ours = openBus();
    const link = connectFrame(ours, iframe, "same-origin");
    const failure = failureOf((await running(ours)).reply);

    const theirs = copy.createBus({ name: "copy" });
    onTestFinished(() => theirs.close());
    theirs.connect(copy.toFrame(iframe));
    expect(link.state).toBe("closed");
    expect(await failure).toMatchObject({ code: "disconnected", message: expect.stringContaining("newer link") });
    expect(await theirs.request(new copy.Who())).toMatchObject({ name: "widget" });
  });

  test("each copy's errors are a BusError to the other, and nothing else is", async () => {
    const copy = await loadCopy();
    class Narrower extends BusError {}
    expect(copy.BusError).not.toBe(BusError);
    expect(new copy.BusError("closed", "") instanceof BusError).toBe(true);
    expect(new Narrower("closed", "") instanceof copy.BusError).toBe(true);
    expect(new Narrower("closed", "") instanceof Narrower).toBe(true);
    expect(new BusError("closed", "") instanceof Narrower).toBe(false);
    const others: unknown[] = [null, "text", new Error(), { name: "BusError", code: "closed", issues: [] }];
    expect(others.filter((other) => other instanceof BusError)).toEqual([]);
  });
});
