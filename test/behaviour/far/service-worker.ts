import { controlPort } from "./stage.js";
import { toClients } from "postbus";

addEventListener("install", () => (globalThis as unknown as { skipWaiting(): void }).skipWaiting());
addEventListener("message", ({ data, ports }) => {
  if (data !== "control") return;
  const control = controlPort(toClients);
  ports[0]!.postMessage(control, [control]);
});
