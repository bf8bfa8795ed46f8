import { toFrame } from "postbus";
import { eventually, expect, onTestFinished, origins, spyOn, test } from "../harness/index.js";
import { addFrame, openBus, windowUrl } from "./contexts.js";
import { nextEvent } from "./watch.js";

test("a mistyped origin warns at the first knock, with both origins, and not at the next", async () => {
  const warn = spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const iframe = addFrame(windowUrl("cross-site"));
  openBus().connect(toFrame(iframe, { origin: "https://mistyped.example" }), { allow: "all" });
  await eventually(() => expect(warn).toHaveBeenCalled());
  expect(warn.mock.calls[0]![0]).toContain(
    `The iframe tried to connect. Its origin "${origins.other}" was refused: this link accepts "https://mistyped.example"`,
  );

  const knocked = nextEvent(window, "message");
  iframe.contentWindow!.postMessage({ postbus: "invite", channel: "" }, "*");
  await knocked;
  expect(warn).toHaveBeenCalledTimes(1);
});
