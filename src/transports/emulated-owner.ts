// `toOwner()` under @vitest/web-worker, which runs a worker's script in the test's own scope. It gives `self` only to
// the modules that it loads afresh, and postbus is not one. So `toWorker()` notes each worker, and we pick ours.
import type { Running, Terminal } from "../wire/transport.js";
import { claim, feed, intercept, sharedState, undoAll, type Undo } from "./listen.js";

/** The emulator's `Worker` or `SharedWorker`, with the private fields that stand for its inside. */
interface Emulated extends EventTarget {
  _vw_workerTarget: EventTarget;
  _vw_workerPort?: MessagePort;
  terminate(): void;
}

export function isEmulated(): boolean {
  return "__VITEST_WEB_WORKER__" in (globalThis.Worker ?? {});
}

/** The worker whose script is on the stack, or else the one that has waited longest. */
function choose(stack: string): Emulated | undefined {
  const { emulated = [], claims } = sharedState();
  const free = [...emulated].filter(([worker]) => !claims.get((worker as Emulated)._vw_workerTarget)?.size);
  return (free.find(([, script]) => stack.includes(script)) ?? free[0])?.[0] as Emulated | undefined;
}

export function serveEmulatedOwner(terminal: Terminal): Running {
  const { stack = "" } = new Error();
  const waiting = (sharedState().onEmulated ??= new Set());
  const seat = terminal.addSeat();
  let leave: Undo | undefined;

  // The emulator delivers from inside `postMessage`; a bus expects to finish sending first.
  const receive = (data: unknown): void => queueMicrotask(() => seat.receive(data));

  function join(): void {
    const worker = choose(stack);
    if (!worker) return;
    waiting.delete(join);
    const { _vw_workerTarget: inside, _vw_workerPort: port } = worker;
    leave = undoAll(
      claim(inside, terminal),
      feed(port ?? inside, { receive }, () => terminal.end("was closed or navigated")),
      // Nothing else would stop the handlers of a worker that only pretends to end.
      port ? () => {} : intercept(worker, "terminate", () => terminal.end("terminated this worker")),
    );
    seat.attach({
      post(packet, moved = []): void {
        const transfer = moved as Transferable[];
        if (port) return port.postMessage(packet, transfer);
        const data = structuredClone(packet, { transfer });
        queueMicrotask(() => worker.dispatchEvent(new MessageEvent("message", { data })));
      },
    });
  }

  seat.expect();
  waiting.add(join);
  join();
  return {
    stop(): void {
      waiting.delete(join);
      leave?.();
    },
    hint: () => "Check that it calls bus.connect(toWorker(worker))",
  };
}
