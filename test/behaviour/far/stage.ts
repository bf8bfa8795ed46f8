import { leaks, unwatched, watch } from "../rig/leaks.js";
import type { Transport } from "postbus";
import { type FarBus, startFarBus, type Traits } from "./bus.js";

export interface FarState {
  running: string[];
  journal: string[];
  errors: string[];
  leaks: string[];
}

/** What the rig asks of the far side. It goes beside the bus, so that it still works when the link is closed. */
export type Command =
  ({ do: "start"; port?: MessagePort } & Traits) | { do: "report" | "forget-errors" | "stop" | "exit" };

// A shared worker is told of each page once only, so postbus keeps those ports for whichever link comes next.
const KEPT_BY_SHARED_WORKERS = /^(a "connect" listener|a "message(error)?" listener on MessagePort|an open port)/;
const isKept = (leak: string) => "SharedWorkerGlobalScope" in globalThis && KEPT_BY_SHARED_WORKERS.test(leak);

let current: FarBus | undefined;

export function start(transport: () => Transport, traits: Traits): void {
  watch();
  current = startFarBus(transport(), traits);
}

/** Does what needs no platform, and describes the far side as it is afterwards. */
export function obey(command: Command): FarState {
  if (command.do === "forget-errors") current?.state().errors.splice(0);
  if (command.do === "stop") current?.close();
  return { running: [], journal: [], errors: [], ...current?.state(), leaks: leaks().filter((leak) => !isKept(leak)) };
}

/** Gives the port for the rig to send its commands to. */
export function controlPort(transport?: (command: Command & { do: "start" }) => Transport): MessagePort {
  return unwatched(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }: MessageEvent<Command>) => {
      if (data.do === "start" && transport) start(() => transport(data), data);
      port1.postMessage(obey(data));
      if (data.do === "exit") close();
    };
    return port2;
  });
}
