import { toFrame, toHost, type WindowOptions } from "postbus";
import { describe, expect, origins, redirectUrl, test } from "../harness/index.js";
import { addFrame, connectFrame, makeFrame, openBus, windowUrl } from "./contexts.js";
import { AskPage, Do, Who } from "./messages.js";
import { failureOf, farFailure, nextEvent, notesOf, started } from "./watch.js";

const ELSEWHERE = "https://elsewhere.example";

function reach(iframe: HTMLIFrameElement, origin: WindowOptions["origin"]) {
  const bus = openBus();
  bus.connect(toFrame(iframe, { origin }), { allow: "all" });
  return bus;
}

/** Connects once the iframe is listening, so that a short `connectTimeout` has time to see it. */
async function refusal(iframe: HTMLIFrameElement, origin: WindowOptions["origin"]): Promise<string> {
  await started();
  for (let connectTimeout = 100; ; connectTimeout *= 3) {
    const bus = openBus({ connectTimeout });
    const link = bus.connect(toFrame(iframe, { origin }), { allow: "all" });
    let knocked = false;
    void nextEvent(window, "message").then(() => (knocked = true));
    const { code, message } = await failureOf(bus.request(new Who()));
    expect([code, bus.peers.length]).toEqual(["connect-failed", 0]);
    link.close();
    if (knocked) return message;
  }
}

function sandboxed(): HTMLIFrameElement {
  const iframe = makeFrame(windowUrl("same-origin", { origin: origins.home }));
  iframe.sandbox.add("allow-scripts");
  return document.body.appendChild(iframe);
}

const redirected = (): HTMLIFrameElement => addFrame(redirectUrl(windowUrl("cross-site")));

describe("a cross-site iframe is accepted by", () => {
  const RULES: Record<string, () => WindowOptions["origin"]> = {
    "its origin": () => origins.other,
    "a list": () => [ELSEWHERE, origins.other],
    "a predicate": () => (origin) => origin === origins.other,
    '"*"': () => "*",
  };
  for (const [name, rule] of Object.entries(RULES)) {
    test(`${name}, and each side is told the other's origin`, async () => {
      const bus = reach(addFrame(windowUrl("cross-site")), rule());
      expect(await bus.request(new Who())).toMatchObject({ caller: origins.home });
      expect(bus.peers).toMatchObject([{ name: origins.other, origin: origins.other }]);
    });
  }
});

describe("a refused origin", () => {
  test("is named in the host's error, with those accepted", async () => {
    const message = await refusal(addFrame(windowUrl("cross-site")), [ELSEWHERE, origins.home]);
    expect(message).toContain(`"${origins.other}" was refused`);
    expect(message).toContain(`accepts "${ELSEWHERE}", "${origins.home}"`);
  });

  test("is named in the iframe's error, with those accepted", async () => {
    const iframe = addFrame(windowUrl("cross-site", { origin: ELSEWHERE, connectTimeout: "2000" }));
    const bus = reach(iframe, origins.other);
    const { code, message } = await farFailure();
    expect(code).toBe("connect-failed");
    expect(message).toContain(`"${origins.home}" was refused: this link accepts "${ELSEWHERE}"`);
    expect(bus.peers).toEqual([]);
  });

  test("is any but the page's own, by default", async () => {
    expect(await refusal(addFrame(windowUrl("cross-site")), undefined)).toContain(`accepts "${origins.home}"`);
  });

  test("is any for which a predicate returns a promise", async () => {
    const predicate = (async () => true) as never;
    expect(await refusal(addFrame(windowUrl("cross-site")), predicate)).toContain("predicate returns true");
  });

  test("takes the place of an accepted one without getting its link", async () => {
    const iframe = addFrame(windowUrl("same-origin"));
    const bus = openBus();
    const link = bus.connect(toFrame(iframe));
    await Promise.all([link.ready, nextEvent(iframe, "load")]);
    iframe.src = windowUrl("cross-site");
    await nextEvent<MessageEvent>(window, "message", ({ origin }) => origin === origins.other);
    await expect(bus.request(new Who(), { timeout: 700 })).rejects.toThrow();
    expect([link.state, bus.peers.length]).toEqual(["connecting", 0]);
  });
});

describe("a sandboxed iframe", () => {
  test('is accepted as "null", and stamped so', async () => {
    const bus = reach(sandboxed(), "null");
    let stamp: string | undefined;
    bus.handle(AskPage, (_, { sender }) => void (stamp = sender.origin));
    await bus.request(new Do({ action: "ask page" }));
    expect(stamp).toBe("null");
  });

  test("is refused under the origin of its URL", async () => {
    expect(await refusal(sandboxed(), origins.home)).toContain('"null" was refused');
  });
});

test("a srcdoc iframe has its host's origin, and needs no lists", async () => {
  const iframe = makeFrame();
  iframe.srcdoc = `<script type="module" src="${new URL("./far/window.ts", import.meta.url).href}"></script>`;
  const bus = openBus();
  bus.connect(toFrame(document.body.appendChild(iframe)));
  expect(await bus.request(new Who())).toMatchObject({ name: "widget", caller: undefined });
});

describe("an iframe that redirects to another origin", () => {
  test("is accepted by a predicate", async () => {
    const bus = reach(redirected(), (origin) => origin === origins.other);
    expect(await bus.request(new Who())).toMatchObject({ name: "widget" });
  });

  test("is refused under the origin that it came to", async () => {
    expect(await refusal(redirected(), origins.home)).toContain(`"${origins.other}" was refused`);
  });
});

describe("a mistake in set-up throws at once:", () => {
  test("no allow on a link that may reach another origin", () => {
    const bus = openBus();
    for (const origin of [origins.other, [origins.home, origins.other], "*", "null", () => true]) {
      expect(() => bus.connect(toFrame(makeFrame(), { origin }))).toThrow(/allow/);
      expect(() => bus.connect(toHost({ origin }))).toThrow(/allow/);
    }
  });

  test("an origin with a path, without a scheme or with a wildcard", () => {
    for (const origin of [`${ELSEWHERE}/`, `${ELSEWHERE}/widget`, "elsewhere.example", "https://*.example"]) {
      expect(() => toFrame(makeFrame(), { origin })).toThrow(/is not an origin/);
    }
  });
});

describe("on a window with other traffic", () => {
  test("two iframes of one origin each reach their own link", async () => {
    const bus = openBus();
    const [left, right] = ["left", "right"].map((name) =>
      connectFrame(bus, addFrame(windowUrl("cross-site", { name })), "cross-site"),
    );
    expect(await bus.request(new Who(), { to: left })).toMatchObject({ name: "left" });
    expect(await bus.request(new Who(), { to: right })).toMatchObject({ name: "right" });
  });

  test("a link does not answer another window, even of an accepted origin", async () => {
    const bus = openBus();
    const link = bus.connect(toFrame(addFrame(`${origins.home}/`)));
    const other = openBus({ name: "other" });
    await other.connect(toFrame(addFrame(windowUrl("same-origin")))).ready;
    expect(await notesOf(other, undefined, "joined")).toEqual(["joined other"]);
    expect([link.state, bus.peers.length]).toEqual(["connecting", 0]);
  });

  test("two channels between the same windows stay apart", async () => {
    const iframe = addFrame(windowUrl("same-origin", { channel: "a", secondChannel: "b" }));
    const [a, b, none] = [openBus(), openBus(), openBus()];
    none.connect(toFrame(iframe));
    await Promise.all([
      a.connect(toFrame(iframe, { channel: "a" })).ready,
      b.connect(toFrame(iframe, { channel: "b" })).ready,
    ]);
    expect([a, b, none].map(({ peers }) => peers.map(({ name }) => name))).toEqual([["widget"], ["second"], []]);
  });

  test("what is not a link's is ignored in silence, on both sides", async () => {
    const iframe = addFrame(windowUrl("same-origin"));
    const bus = openBus();
    bus.connect(toFrame(iframe));
    const { instance } = await bus.request(new Who());
    const guest = iframe.contentWindow!;
    const { port1 } = new MessageChannel();
    for (const data of [null, 7, "text", [], { postbus: 1, kind: "bye" }, { postbus: "gone", channel: "" }, "last"]) {
      guest.postMessage(data, "*");
      window.postMessage(data, "*");
    }
    guest.postMessage({ postbus: "offer", channel: "", nonce: "stale" }, "*", [port1]);
    await nextEvent<MessageEvent>(guest, "message", ({ ports }) => ports.length > 0);
    expect(await bus.request(new Who())).toMatchObject({ instance });
    expect(bus.errors).toEqual([]);
    expect((await notesOf(bus)).filter((note) => /^(error|left)/.test(note))).toEqual([]);
  });
});
