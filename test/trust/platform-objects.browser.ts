import { toPort } from "postbus";
import { Box, Echo } from "../bus/messages.js";
import { makeBus } from "../bus/rig.js";
import { describe, expect, onTestFinished, test } from "../harness/index.js";

const long = "x".repeat(20_000);

/** Sends a value to a bus with a limit of 10,000 bytes, over a port that `view` made. */
async function send(value: unknown, view: Window & typeof globalThis = window): Promise<string> {
  const [sender, guard] = [makeBus("sender"), makeBus("guard", { limits: { bytes: 10_000 } })];
  guard.handle(Echo, () => new Box({ value: null }));
  const { port1, port2 } = new view.MessageChannel();
  sender.connect(toPort(port1), { allow: "all" });
  guard.connect(toPort(port2), { allow: "all" });
  return sender.request(new Echo({ value })).then(
    () => "passes",
    ({ code }) => code,
  );
}

function otherWindow(): Window & typeof globalThis {
  const iframe = document.body.appendChild(document.createElement("iframe"));
  onTestFinished(() => iframe.remove());
  return iframe.contentWindow as Window & typeof globalThis;
}

function closing<T extends { close(): void }>(value: T): T {
  onTestFinished(() => value.close());
  return value;
}

const frame = (side: number, more = {}) =>
  closing(
    new VideoFrame(new Uint8Array(4 * side * side), {
      format: "RGBA",
      codedWidth: side,
      codedHeight: side,
      timestamp: 0,
      ...more,
    }),
  );

const LARGE: Record<string, () => unknown> = {
  "a File's name": () => new File([], long),
  "a Blob's type": () => new Blob([], { type: long }),
  "a Blob": () => new Blob([long]),
  "an Error": () => new Error(long),
  "a DOMException's name": () => new DOMException("", long),
  "a RegExp": () => new RegExp(long),
  "a key": () => ({ [long]: 0 }),
  "a key beside a width and a height": () => ({ width: 0, height: 0, [long]: 0 }),
  "a Map": () => new Map([[long, 0]]),
  "a Set": () => new Set([long]),
  "an ArrayBuffer": () => new ArrayBuffer(100_000),
  "an ImageData": () => new ImageData(200, 200),
  "an ImageBitmap": async () => closing(await createImageBitmap(new ImageData(200, 200))),
  "a VideoFrame": () => frame(200),
  "an AudioData": () => {
    const data = new Float32Array(25_000);
    const shape = { sampleRate: 8000, numberOfFrames: data.length, numberOfChannels: 1, timestamp: 0 };
    return closing(new AudioData({ format: "f32", data, ...shape }));
  },
  "an EncodedVideoChunk": () => new EncodedVideoChunk({ type: "key", timestamp: 0, data: new Uint8Array(100_000) }),
  "a CryptoKey": () =>
    crypto.subtle.importKey("raw", new Uint8Array(100_000).fill(1), { name: "HMAC", hash: "SHA-256" }, false, ["sign"]),
};

const SMALL: Record<string, () => unknown> = {
  "a DOMRect of a whole screen": () => new DOMRect(0, 0, 1920, 1080),
  "a plain size": () => ({ width: 1920, height: 1080 }),
  "a small File": () => new File(["text"], "a.txt"),
  "a small VideoFrame": () => frame(16),
};

for (const [maker, view] of Object.entries({ "this window": () => window, "another window": otherWindow })) {
  describe(`on a port that ${maker} made`, () => {
    for (const [outcome, cases] of Object.entries({ "too-large": LARGE, passes: SMALL })) {
      test(`platform objects that hold ${outcome === "passes" ? "little pass" : "much are too-large"}`, async () => {
        const outcomes: Record<string, string> = {};
        for (const [name, make] of Object.entries(cases)) outcomes[name] = await send(await make(), view());
        expect(outcomes).toEqual(Object.fromEntries(Object.keys(cases).map((name) => [name, outcome])));
      });
    }
  });
}
