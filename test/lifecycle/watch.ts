// Waiting for things to happen on a bus or in a window.
import type { AnyMessage, Bus, BusError, RequestOptions } from "postbus";
import { eventually, expect, nextTask, onTestFinished } from "../harness/index.js";
import { Hang, Ping, ReadJournal } from "./messages.js";

/** Sends a job, and resolves once its handler runs. The reply is boxed, or awaiting this would await that. */
export function running<Reply = undefined>(
  bus: Bus,
  message: AnyMessage<"bus.request()"> = new Hang(),
  options: RequestOptions = {},
): Promise<{ reply: Promise<Reply> }> {
  return new Promise((resolve, reject) => {
    const reply = bus.request(message, { ...options, onProgress: () => resolve({ reply }) }) as Promise<Reply>;
    reply.catch(reject);
  });
}

export function failureOf(promise: Promise<unknown>): Promise<BusError> {
  return promise.then(
    () => Promise.reject(new Error("It resolved, and should have rejected.")),
    (error: BusError) => error,
  );
}

/**
 * Fails unless the promise settles within a second. The second is counted in steps that each go through the browser's
 * other processes, so it grows on a machine that is too busy to run them, and no further.
 */
export async function withinASecond<T>(promise: Promise<T>): Promise<T> {
  let settled = false;
  const outcome = promise.finally(() => (settled = true));
  async function count(): Promise<T> {
    for (let step = 0; step < 20 && !settled; step++) {
      await nextTask(50);
      await fetch("/favicon.ico", { cache: "no-store" });
    }
    if (!settled) throw new Error("It was still pending after a second.");
    return outcome;
  }
  return Promise.race([outcome, count()]);
}

export async function notesOf(bus: Bus, to?: RequestOptions["to"], prefix = ""): Promise<string[]> {
  const { notes } = await bus.request(new ReadJournal(), { to });
  return notes.filter((note) => note.startsWith(prefix));
}

export function noted(bus: Bus, note: string, to?: RequestOptions["to"]): Promise<void> {
  return eventually(async () => expect(await notesOf(bus, to)).toContain(note));
}

export function pingsAt(bus: Bus): string[] {
  const texts: string[] = [];
  bus.on(Ping, ({ text }) => texts.push(text));
  return texts;
}

export function peerEventsAt(bus: Bus): string[] {
  const events: string[] = [];
  bus.onPeer((peer, event) => events.push(`${event} ${peer.name}`));
  return events;
}

export function nextPeerEvent(bus: Bus, wanted: "joined" | "left", name?: string): Promise<void> {
  return new Promise((resolve) => {
    const undo = bus.onPeer((peer, event) => {
      if (event !== wanted || (name !== undefined && peer.name !== name)) return;
      undo();
      resolve();
    });
  });
}

export function nextEvent<E extends Event>(target: EventTarget, type: string, fits = (_: E) => true): Promise<E> {
  const listening = new AbortController();
  onTestFinished(() => listening.abort());
  return new Promise((resolve) => {
    target.addEventListener(type, (event) => fits(event as E) && resolve(event as E), listening);
  });
}

/** The next iframe or popup has run its script. */
export const started = (): Promise<unknown> =>
  nextEvent<MessageEvent>(window, "message", ({ data }) => data === "started");

/** Why the link of an iframe or popup failed, as it saw it. */
export async function farFailure(): Promise<{ code: string; message: string }> {
  return (await nextEvent<MessageEvent>(window, "message", ({ data }) => !!data?.failure)).data.failure;
}
