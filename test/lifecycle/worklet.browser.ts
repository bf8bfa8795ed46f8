import { onTestFinished, scriptUrl, test } from "../harness/index.js";
import { exercise } from "./bare-scope.js";

test("requests, streams, cancelling and events work in an AudioWorkletProcessor", async () => {
  // The harness starts each script by listening for errors, which a worklet cannot.
  const code = await (await fetch(scriptUrl(new URL("./far/worklet.ts", import.meta.url)))).text();
  const url = URL.createObjectURL(
    new Blob([`globalThis.addEventListener = () => {};\n${code}`], { type: "text/javascript" }),
  );
  onTestFinished(() => URL.revokeObjectURL(url));
  const context = new OfflineAudioContext(1, 128, 44_100);
  await context.audioWorklet.addModule(url);
  const node = new AudioWorkletNode(context, "bare");
  onTestFinished(() => node.disconnect());
  await exercise(node.port, false, false);
});
