// The parts of the extension API that we use, so that an app needs no package of types for them.
import { BusError, textOf } from "../../errors.js";
import type { Channel } from "../../wire/transport.js";
import type { Signal, Undo } from "../listen.js";

/** The name of our ports. The app's own are left alone. */
export const PORT_NAME = "postbus";
/** The background has started, and pages without a port should open one. */
export const INVITE: Signal = { postbus: "invite" };

interface Source<Value> {
  addListener(listener: (value: Value) => void): void;
  removeListener(listener: (value: Value) => void): void;
}

export interface Port {
  name: string;
  sender?: { origin?: string; url?: string };
  postMessage(data: unknown): void;
  disconnect(): void;
  onMessage: Source<unknown>;
  onDisconnect: Source<unknown>;
}

export interface Platform {
  runtime: {
    /** Missing in a content script whose extension has been reloaded or removed. */
    id?: string;
    lastError?: { message?: string };
    getURL(path: string): string;
    getPlatformInfo(): Promise<unknown>;
    connect(options: { name: string }): Port;
    sendMessage(message: unknown): Promise<unknown>;
    onConnect: Source<Port>;
    onMessage: Source<unknown>;
  };
  /** Missing in a content script. */
  tabs?: {
    query(filter: object): Promise<{ id?: number }[]>;
    sendMessage(tab: number, message: unknown): Promise<unknown>;
  };
}

export function platformFor(caller: string): Platform {
  const { chrome } = globalThis as { chrome?: Partial<Platform> };
  if (chrome?.runtime?.id) return chrome as Platform;
  throw new TypeError(
    `${caller} works in an extension, and a content script only in its own world: no chrome.runtime.`,
  );
}

export function ownOrigin({ runtime }: Platform): string {
  return runtime.getURL("").replace(/\/$/, "");
}

export function on<Value>(source: Source<Value>, listener: (value: Value) => void): Undo {
  source.addListener(listener);
  return () => quietly(() => source.removeListener(listener));
}

/** Once the extension has been reloaded, every call of its API may throw. */
export function quietly(action: () => void): void {
  try {
    action();
  } catch {
    // There is nothing left to undo.
  }
}

export function postOn(port: Port): Channel["post"] {
  return (data) => {
    try {
      port.postMessage(data);
    } catch (cause) {
      const why = textOf(cause).replace(/\.?$/, ".");
      throw /exceed/i.test(why)
        ? new BusError("too-large", `The extension's port refused it: ${why} Send it in parts.`, { cause })
        : new BusError("disconnected", `The extension's port is closed: ${why}`, { cause });
    }
  };
}
