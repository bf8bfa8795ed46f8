import { controlPort } from "./stage.js";
import { toExtensionPages } from "postbus/extension";

addEventListener("message", ({ data, ports }) => {
  if (data !== "control") return;
  const control = controlPort(() => toExtensionPages());
  ports[0]!.postMessage(control, [control]);
});
