// An unhandled rejection in a worker fires nothing at its `Worker`, though it is often why the worker never connects.
import { textOf } from "../errors.js";
import type { Hello } from "../wire/packets.js";

/** Tells a dedicated worker's owner of it, but only while the owner's hello is unanswered. Returns its undo. */
export function tellOwnerOfRejections(): () => void {
  let rejection: PromiseRejectionEvent | undefined;
  let asked = false;
  function hear(event: MessageEvent<Hello | undefined> | PromiseRejectionEvent): void {
    if ("reason" in event) rejection = event;
    else if (!event.data?.postbus || event.data.kind !== "hello") return;
    else if (event.data.ack) return stop();
    else asked = true;
    if (!asked || !rejection) return;
    const tell = (cause: unknown): void => postMessage({ postbus: "rejected", cause });
    try {
      tell(rejection.reason);
    } catch {
      tell(textOf(rejection.reason));
    }
  }
  function listen(method: "addEventListener" | "removeEventListener"): void {
    if (!("DedicatedWorkerGlobalScope" in globalThis)) return;
    for (const type of ["message", "unhandledrejection"]) globalThis[method](type, hear as EventListener);
  }
  const stop = (): void => listen("removeEventListener");
  listen("addEventListener");
  return stop;
}
