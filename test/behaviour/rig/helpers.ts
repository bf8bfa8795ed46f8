import { type Bus, BusError } from "postbus";
import { expect } from "../../harness/index.js";
import { Hold, type Line } from "../messages.js";

export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

export async function collect<T>(items: AsyncIterable<T>, into: T[] = []): Promise<T[]> {
  for await (const item of items) into.push(item);
  return into;
}

/** A bus's peers, less the tab that leads, where there is one. */
export const peersOf = (bus: Bus) => bus.peers.filter(({ name }) => name !== "leader");

/** The `BusError` that the call rejects with. */
export async function failureOf(call: Promise<unknown>): Promise<BusError> {
  const outcome = await call.catch((error: unknown) => error);
  expect(outcome).toBeInstanceOf(BusError);
  return outcome as BusError;
}

/** Requests `Hold`, and resolves once its handler is running. */
export function started(bus: Bus, options: { signal?: AbortSignal; timeout?: number } = {}) {
  return new Promise<{ reply: Promise<Line> }>((resolve, reject) => {
    const reply: Promise<Line> = bus.request(new Hold(), { ...options, onProgress: () => resolve({ reply }) });
    reply.catch(reject);
  });
}
